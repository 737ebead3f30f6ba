//! `format/1,2,3`.

use harrop_algebra::{Budget, Int, Rational, Real};
use harrop_logic::Term;

use super::Builtin;
use super::write::{Style, writer};
use crate::fault::{Fault, Outcome};
use crate::machine::Machine;
use crate::term::{Number, Word, atoms};

pub(super) const BUILTINS: &[Builtin] = &[
    writer("format", 1, |machine, x| format(machine, None, x[0], atoms::NIL.into())),
    writer("format", 2, |machine, x| format(machine, None, x[0], x[1])),
    writer("format", 3, |machine, x| format(machine, Some(x[0]), x[1], x[2])),
];

/// The text so far, and the column that is being filled.
struct Page {
    text: String,
    /// The column at which `text` starts.
    margin: usize,
    /// The column of the last stop.
    stop: usize,
    /// The places since then where padding may go, each with its character.
    fills: Vec<(usize, char)>,
}

fn format(machine: &mut Machine, sink: Option<Word>, template: Word, arguments: Word) -> Outcome {
    let template = machine.text_argument(template)?;
    let arguments = machine.list_argument(arguments).unwrap_or_else(|_| vec![arguments]);
    let stream = sink.map_or(Some(machine.streams.output), |sink| machine.stream_named(sink));
    let margin = stream.map_or(0, |stream| machine.streams.column(stream));
    let mut page = Page { text: String::new(), margin, stop: margin, fills: Vec::new() };
    let filled = fill(machine, &mut page, &template, arguments);
    match (sink, stream) {
        (Some(sink), None) => filled.and_then(|()| machine.deliver(sink, &page.text)),
        // What came before a fault is printed, as it shows where the fault is.
        (Some(sink), _) => machine.deliver(sink, &page.text).and_then(|sent| filled.map(|()| sent)),
        (None, _) => machine.send(machine.streams.output, &page.text).and_then(|sent| filled.map(|()| sent)),
    }
}

fn fill(machine: &mut Machine, page: &mut Page, template: &str, arguments: Vec<Word>) -> Outcome<()> {
    let (mut characters, mut arguments) = (template.chars(), arguments.into_iter());
    let mut argument = || arguments.next().ok_or_else(|| complaint("not enough arguments"));
    while let Some(character) = characters.next() {
        if character != '~' {
            page.text.push(character);
            continue;
        }
        machine.budget.check()?;
        let mut next = || characters.next().ok_or_else(|| complaint("truncated format specification"));
        let (mut count, mut directive) = (None, next()?);
        if directive == '*' {
            let given = usize::try_from(argument()?.as_integer().unwrap_or(-1));
            count = Some(given.map_err(|_| complaint("no or negative integer for `*' argument"))?);
            directive = next()?;
        } else if directive == '`' {
            (count, directive) = (Some(next()? as usize), next()?);
        }
        while let Some(digit) = directive.to_digit(10) {
            (count, directive) = (Some(count.unwrap_or(0).saturating_mul(10).saturating_add(digit as usize)), next()?);
        }
        if directive == ':' {
            directive = next()?;
        }
        machine.budget.reserve(count.unwrap_or(0).saturating_mul(4))?;
        match directive {
            't' => {
                page.fills.push((page.text.len(), count.and_then(|code| char::from_u32(code as u32)).unwrap_or(' ')))
            }
            '|' => page.pad_to(count.unwrap_or_else(|| page.column())),
            '+' => page.pad_to(page.stop + count.unwrap_or(8)),
            'N' => page.text.extend((page.column() > 0).then_some('\n')),
            _ => page.text.push_str(&piece(machine, directive, count, &mut argument)?),
        }
    }
    if argument().is_ok() { Err(complaint("too many arguments")) } else { Ok(()) }
}

/// The text of a directive that has nothing to do with columns.
fn piece(
    machine: &mut Machine,
    directive: char,
    count: Option<usize>,
    argument: &mut impl FnMut() -> Outcome<Word>,
) -> Outcome<String> {
    Ok(match directive {
        '~' => "~".to_owned(),
        'n' => "\n".repeat(count.unwrap_or(1)),
        'i' => argument().map(|_| String::new())?,
        'w' => machine.written(argument()?, &Style::PLAIN)?,
        'q' => machine.written(argument()?, &Style::QUOTED)?,
        'k' => machine.written(argument()?, &Style::CANONICAL)?,
        'W' => machine.written(argument()?, &machine.style_argument(argument()?)?)?,
        'p' if !machine.is_defined_by_program("portray", 1) => machine.written(argument()?, &Style::QUOTED)?,
        'p' => {
            let goal = machine.named_term("print", &[argument()?]);
            machine.output_of(goal)?
        }
        '@' => machine.output_of(argument()?)?,
        'a' => machine.atomic_text(argument()?)?.to_string(),
        's' => machine.text_argument(argument()?)?.to_string(),
        'c' => machine.code_argument(argument()?)?.to_string().repeat(count.unwrap_or(1)),
        'd' => with_point(&whole(machine, directive, argument()?)?, count.unwrap_or(0), None),
        'D' => with_point(&whole(machine, directive, argument()?)?, count.unwrap_or(0), Some((',', 3))),
        'I' => with_point(&whole(machine, directive, argument()?)?, 0, Some(('_', count.unwrap_or(3).max(1)))),
        'r' | 'R' => {
            let radix = count.filter(|radix| (2..=36).contains(radix));
            let radix = radix.ok_or_else(|| complaint("r,R requires a radix from 2 to 36"))?;
            let digits = in_radix(&whole(machine, directive, argument()?)?, radix as u32, &machine.budget)?;
            if directive == 'R' { digits.to_uppercase() } else { digits }
        }
        'e' | 'f' | 'g' => {
            let (value, digits) = (machine.evaluate_term(argument()?, machine.dialect)?, count.unwrap_or(6));
            decimal(&value, directive, digits, &machine.budget)?
        }
        _ => return Err(complaint(&format!("unknown directive: ~{directive}"))),
    })
}

impl Page {
    fn column(&self) -> usize {
        match self.text.rsplit_once('\n') {
            Some((_, line)) => crate::output::column_after(0, line),
            None => crate::output::column_after(self.margin, &self.text),
        }
    }

    /// Shares the padding out evenly, with what is left over going to the last places.
    fn pad_to(&mut self, target: usize) {
        let line = self.text.rfind('\n').map_or(0, |at| at + 1);
        self.fills.retain(|(place, _)| *place >= line);
        let (column, mut fills) = (self.column(), std::mem::take(&mut self.fills));
        if fills.is_empty() {
            fills.push((self.text.len(), ' '));
        }
        let padding = target.saturating_sub(column);
        for (from_end, (place, fill)) in fills.iter().rev().enumerate() {
            let share = padding / fills.len() + usize::from(from_end < padding % fills.len());
            self.text.insert_str(*place, &fill.to_string().repeat(share));
        }
        self.stop = target.max(column);
    }
}

fn whole(machine: &mut Machine, directive: char, expression: Word) -> Outcome<Int> {
    let value = machine.evaluate_term(expression, machine.dialect)?;
    let value = machine.heap.number(&value);
    machine.whole_argument(value).or_else(|_| {
        let formal = Term::tree("format_argument_type", [Term::atom(directive.to_string()), machine.read(value)?]);
        let found = machine.written(value, &Style::QUOTED)?;
        Err(Fault::explained(formal, format!("format/2: ~{directive} needs an integer, and got {found}")))
    })
}

fn complaint(problem: &str) -> Box<Fault> {
    Fault::explained(Term::tree("format", [Term::atom(problem)]), format!("format/2: {problem}"))
}

/// An integer with a point before its last `decimals` digits, and with the others in groups if that is asked for.
fn with_point(value: &Int, decimals: usize, groups: Option<(char, usize)>) -> String {
    let digits = value.abs().to_string();
    let digits = "0".repeat((decimals + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    let mut text = String::from(if value.is_negative() { "-" } else { "" });
    for (at, digit) in whole.char_indices() {
        text.extend(groups.filter(|(_, size)| at > 0 && (whole.len() - at) % size == 0).map(|(mark, _)| mark));
        text.push(digit);
    }
    if decimals > 0 { format!("{text}.{fraction}") } else { text }
}

fn in_radix(value: &Int, radix: u32, budget: &Budget) -> Outcome<String> {
    let (mut rest, mut digits) = (value.abs(), Vec::new());
    while digits.is_empty() || !rest.is_zero() {
        budget.check()?;
        digits.extend(char::from_digit(rest.residue(radix.into()) as u32, radix));
        rest = rest.div_floor(&i64::from(radix).into());
    }
    Ok(value.is_negative().then_some('-').into_iter().chain(digits.into_iter().rev()).collect())
}

/// `~f` is exact on exact numbers. `~e` and `~g` are C's.
fn decimal(value: &Number, directive: char, digits: usize, budget: &Budget) -> Outcome<String> {
    let float = match value {
        Number::Exact(value) if directive == 'f' => return fixed(value, digits, budget),
        Number::Exact(value) => value.to_f64(),
        Number::Float(value) if !value.is_finite() => return Ok(value.to_string().to_lowercase()),
        Number::Float(value) => *value,
    };
    // A float has at most 1074 digits that are not zero.
    let padded = |digits: usize| (digits.min(1100), "0".repeat(digits.saturating_sub(1100)));
    let plain = |(digits, zeros): (usize, String)| format!("{float:.digits$}{zeros}");
    let scientific = |(digits, zeros): (usize, String)| {
        let text = format!("{float:.digits$e}");
        let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        (format!("{mantissa}{zeros}"), exponent.parse::<i64>().unwrap_or(0))
    };
    let trimmed = |text: String| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
    };
    Ok(match (directive, scientific(padded(if directive == 'g' { digits.max(1) - 1 } else { digits }))) {
        ('f', _) => plain(padded(digits)),
        ('e', (mantissa, exponent)) => format!("{mantissa}e{exponent:+03}"),
        (_, (_, exponent)) if (-4..digits.max(1) as i64).contains(&exponent) => {
            trimmed(plain(padded((digits.max(1) as i64 - 1 - exponent) as usize)))
        }
        (_, (mantissa, exponent)) => format!("{}e{exponent:+03}", trimmed(mantissa)),
    })
}

fn fixed(value: &Real, digits: usize, budget: &Budget) -> Outcome<String> {
    let Some(value) = value.as_rational() else { return Ok(value.decimal(digits)) };
    let scale = Rational::from(Int::from(10).try_pow(digits as u64, budget)?);
    let sign = if value.is_negative() { "-" } else { "" };
    Ok(format!("{sign}{}", with_point(&value.abs().try_mul(&scale, budget)?.round(), digits, None)))
}
