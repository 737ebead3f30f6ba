//! Proofs in LaTeX: a small one as a tree of inferences, like the paper's figure 1, and any as numbered steps.

use std::fmt::Write;

use super::sequents::Sequents;
use super::{Rich, own, quoted};

/// A tree beyond these could not be read on a page, and might exceed TeX's largest length.
const MOST_STEPS: usize = 12;
const MOST_CHARACTERS: usize = 2400;

pub(super) fn section(sequents: &Sequents) -> String {
    let Sequents { calculus, answer, goal, rows, legend } = sequents;
    let mut text = format!("\\section*{{Proof in {calculus}}}\n");
    _ = writeln!(text, "Goal: {}\\par\nAnswer: {}\\par\\medskip", rich(&quoted(goal)), rich(&quoted(answer)));
    let length = |text: &Rich| text.text().len();
    if rows.len() <= MOST_STEPS
        && rows.iter().map(|row| length(&row.sequent) + row.entailment.as_ref().map_or(0, length)).sum::<usize>()
            <= MOST_CHARACTERS
    {
        _ = writeln!(text, "\\begin{{center}}\\fitted{{$\n{}\n$}}\\end{{center}}", tree(sequents, 1));
    }
    for row in rows {
        _ = writeln!(
            text,
            "\\step{{{}}}{{{}}}\\newline\n{}",
            row.number,
            rich(&row.sequent),
            rich(&row.justification())
        );
        if let Some(entailment) = &row.entailment {
            _ = writeln!(text, "\\newline since {}", rich(entailment));
        }
    }
    text.extend(legend.map(|legend| format!("\\par\\medskip {}\n", rich(&own(legend)))));
    text + "\\par\n"
}

pub(super) fn paragraph(text: &str) -> String {
    format!("\\par\\medskip {}\\par\n", rich(&quoted(text)))
}

fn tree(sequents: &Sequents, number: usize) -> String {
    let Some(row) = sequents.rows.iter().find(|row| row.number == number) else { return String::new() };
    let mut above: Vec<String> = row.premises.iter().map(|premise| tree(sequents, *premise)).collect();
    above.extend(row.entailment.iter().map(|entailment| format!("\\mbox{{{}}}", rich(entailment))));
    format!(
        "\\dfrac{{{}}}\n{{\\mbox{{{}}}}}\\,\\mbox{{({})}}",
        above.join("\\qquad\n"),
        rich(&row.sequent),
        words(row.rule)
    )
}

fn rich(text: &Rich) -> String {
    text.render(words, |text| format!("\\texttt{{{}}}", escaped(text)))
}

/// Our own words, with their symbols set as mathematics.
fn words(text: &str) -> String {
    const SYMBOLS: [(&str, &str); 15] = [
        ("⊢C", "$\\vdash_{\\mathcal{C}}$"),
        ("⊢", "$\\vdash$"),
        ("⇒CR", "$\\Rightarrow\\!C_R$"),
        ("CR", "$C_R$"),
        ("∧R", "$\\wedge_R$"),
        ("∧L", "$\\wedge_L$"),
        ("∨R", "$\\vee_R$"),
        ("⇒R", "$\\Rightarrow_R$"),
        ("⇒L", "$\\Rightarrow_L$"),
        ("∃R", "$\\exists_R$"),
        ("∀R", "$\\forall_R$"),
        ("∀L", "$\\forall_L$"),
        ("Δ", "$\\Delta$"),
        ("Γ", "$\\Gamma$"),
        ("$$", "${}$"),
    ];
    SYMBOLS.iter().fold(text.to_owned(), |text, (symbol, set)| text.replace(symbol, set))
}

/// Every character that means something to TeX is named by its place in the typewriter font.
fn escaped(text: &str) -> String {
    let mut out = String::new();
    for (at, character) in text.chars().enumerate() {
        match character {
            '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '"' => {
                _ = write!(out, "\\symbol{{{}}}", character as u32)
            }
            '`' => out.push_str("{}`"),
            // Every TeX engine can build these letters.
            'À'..='ÿ' if !"ÐÞðþ×÷".contains(character) => out.push(character),
            ' '..='~' => out.push(character),
            _ => _ = write!(out, "\\unicode{{{:04X}}}", character as u32),
        }
        // TeX reads a line at a time into a buffer of fixed size.
        if at % 200 == 199 && character != ' ' {
            out.push_str("%\n{}");
        }
    }
    out
}
