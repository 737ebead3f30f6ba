//! What SWI-Prolog has and Harrop lacks, so that the error can say so.

/// The libraries whose predicates are at hand without being loaded.
const PROVIDED: &str = "aggregate apply apply_macros assoc backcomp charsio clpq clpr clp/clpq clp/clpr dcg/basics \
    dcg/high_order ctypes debug dif error gensym heaps iso_ext listing lists main nb_set occurs option ordsets pairs pio \
    prolog_code pure_input random rbtrees readutil solution_sequences sort statistics strings system tabling terms \
    ugraphs yall";

/// Each line is a library, or `system`, and then predicates of it.
const PREDICATES: &str = include_str!("missing.txt");

const FOR_DELAYS: &str = "; constraints never wait here, so write the condition as one, or with dif/2";

/// Fails with a message unless the library is at hand.
pub(crate) fn check_library(name: &str) -> Result<(), String> {
    if PROVIDED.split(' ').any(|provided| provided == name) {
        return Ok(());
    }
    Err(format!("library({name}) is missing: Harrop has only some of SWI-Prolog's libraries{}", advice(name)))
}

/// The message for a call of a predicate that only SWI-Prolog has.
pub(crate) fn predicate_message(name: &str, arity: usize) -> Option<String> {
    let wanted = format!("{name}/{arity}");
    let (library, _) = PREDICATES
        .lines()
        .filter_map(|line| line.split_once(' '))
        .find(|(_, predicates)| predicates.split(' ').any(|predicate| predicate == wanted))?;
    let home = if library == "system" { "SWI-Prolog".to_owned() } else { format!("SWI-Prolog's library({library})") };
    let advice = if matches!(name, "freeze" | "when" | "put_attr") { FOR_DELAYS } else { advice(library) };
    Some(format!("unknown predicate {wanted}: it belongs to {home}, and is missing from Harrop{advice}"))
}

fn advice(library: &str) -> &'static str {
    match library {
        "clpfd" | "clp/clpfd" | "clpz" => "; for integers use constraints in braces with between/3 or bb_inf/3",
        "simplex" => "; write the constraints in braces, and use minimize/1 or bb_inf/3",
        "when" => FOR_DELAYS,
        "csv" => "; load a table with `:- facts(name, \"file.csv\").`",
        _ => "",
    }
}
