//! Source files as people save them.

use crate::Folder;

const PROGRAM: &str = "% Prices in €.\nprice(café, 2.5).\nprice('thé vert', P) :-\n\tP = 3.\n?- price(What, P).\n";
const ANSWERS: &str = "?- price(What, P).\nWhat = café, P = 2.5\nWhat = 'thé vert', P = 3\n";

#[test]
fn each_way_of_saving_gives_the_same_answers() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{PROGRAM}");
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(PROGRAM, u16::to_le_bytes),
        PROGRAM.chars().map(|character| if character == '€' { 0x80 } else { character as u8 }).collect(),
        PROGRAM.replace('\n', "\r\n").into_bytes(),
        PROGRAM.replace('\n', "\r").into_bytes(),
        PROGRAM.trim_end().into(),
        PROGRAM.replace(" = ", "\u{a0}=\u{a0}").replace(".\n", ".\u{a0}\n").into_bytes(),
    ] {
        Folder::with(bytes).run(&[]).is(0, ANSWERS);
    }
}

#[test]
fn what_a_word_processor_or_a_paper_writes_is_named() {
    Folder::with("p(‘a b’).").run(&[]).says(2, "curly");
    Folder::with("p(“a b”).").run(&[]).says(2, "curly");
    Folder::with("p <- q.").run(&[]).says(2, "`:-`");
}
