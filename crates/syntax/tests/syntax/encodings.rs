use harrop_syntax::Dialect::Harrop;
use harrop_syntax::{Sources, Span, decode};

use crate::read_all;

const CLEAN: &str = "% prix\ncafé('à 3 €', X) :-\n    X > 1.\nq(\"a\nb\").\n";

#[test]
fn every_way_of_saving_gives_the_same_text() {
    for line_end in ["\n", "\r\n", "\r"] {
        let text = CLEAN.replace('\n', line_end);
        let marked = format!("\u{feff}{text}");
        let mut files = vec![text.chars().map(|c| if c == '€' { 0x80 } else { c as u8 }).collect::<Vec<u8>>()];
        for text in [&text, &marked] {
            files.push(text.as_bytes().into());
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        for bytes in files {
            assert_eq!(decode(&bytes), CLEAN, "{bytes:?}");
        }
    }
}

#[test]
fn any_layout_reads_as_the_clean_text() {
    let variants = [
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace("X > 1.", "X\u{a0}>\u{202f}\u{200b}1.\u{a0}"),
        format!("\u{feff}#!/usr/bin/env harrop\n{}", CLEAN.trim_end()),
        format!("{CLEAN}\u{1a}"),
    ];
    for text in variants {
        assert_eq!(read_all(&text, Harrop), read_all(CLEAN, Harrop), "{text:?}");
    }
}

#[test]
fn places_count_lines_and_characters() {
    let mut sources = Sources::default();
    let file = sources.add("a.hhc", "a\r\nb\rc\néd");
    let place = |start| sources.locate(Span { file, start, end: start }).unwrap().to_string();
    assert_eq!([0, 3, 5, 9, 99].map(place), ["a.hhc:1:1", "a.hhc:2:1", "a.hhc:3:1", "a.hhc:4:2", "a.hhc:4:3"]);
    assert_eq!(sources.locate(Span::NONE), None);
}
