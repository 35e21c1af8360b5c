//! Mutates Scade texts at random, and puts each through the parser, the checker, the messages and the formatter.
//!
//! `cargo run --release -p syncline-driver --example fuzz_text -- SECONDS FIRST_SEED FILE...`
//!
//! A text that makes one of them panic or take seconds is written to `finding-SEED.scade` in the working folder.

use std::error::Error;
use std::sync::Arc;
use std::time::{Duration, Instant};

use fastrand::Rng;
use syncline_model::diagnostic::render;
use syncline_model::{FileId, Source, Sources, ast, syntax, with_large_stack};

const SLOW: Duration = Duration::from_secs(5);

const ODD_LEXEMES: &[&str] = &[
    "0",
    "-1",
    "255",
    "65536",
    "4294967296",
    "9223372036854775807",
    "99999999999999999999999999999999999999999",
    "1.0e999",
    "_",
    "?",
    "()",
    "[]",
    "'T",
    "'a'",
    "?\"x\"",
    "`a b`",
    "#1",
    "#pragma",
    "#end",
    "/*",
    "--",
    "\n<<<<<<<",
    "é",
    "\0",
    "$+$",
];

type Lexemes<'a> = Vec<(&'a str, syntax::TokenClass)>;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [seconds, first_seed, paths @ ..] = &arguments[..] else { return Err("give seconds, a seed and files".into()) };
    let texts = paths.iter().map(std::fs::read_to_string).collect::<Result<Vec<_>, _>>()?;
    let samples: Vec<_> = texts.iter().map(|text| lexemes(text)).filter(|sample| !sample.is_empty()).collect();
    if samples.is_empty() {
        return Err("give at least one file that is not empty".into());
    }
    syncline_driver::start_workers();
    let (deadline, mut runs, mut parsed, mut findings) =
        (Instant::now() + Duration::from_secs(seconds.parse()?), 0, 0, 0);
    for seed in (first_seed.parse::<u64>()?..).take_while(|_| Instant::now() < deadline) {
        let (text, start) = (mutant(&samples, &mut Rng::with_seed(seed)), Instant::now());
        let outcome = with_large_stack(|| std::panic::catch_unwind(|| exercise(&text)));
        (runs, parsed) = (runs + 1, parsed + u64::from(matches!(outcome, Ok(true))));
        if outcome.is_err() || start.elapsed() > SLOW {
            findings += 1;
            std::fs::write(format!("finding-{seed}.scade"), text)?;
        }
    }
    println!("{runs} texts, {parsed} without a syntax error, {findings} findings");
    if findings == 0 { Ok(()) } else { Err("see the files finding-*.scade".into()) }
}

fn lexemes(text: &str) -> Lexemes<'_> {
    let all = syntax::highlight(text).into_iter().map(|(range, class)| (&text[range], class));
    all.filter(|&(_, class)| class != syntax::TokenClass::Comment).collect()
}

fn mutant(samples: &[Lexemes<'_>], random: &mut Rng) -> String {
    let mut text = samples[random.usize(..samples.len())].clone();
    let donor = &samples[random.usize(..samples.len())];
    for _ in 0..random.usize(1..4) {
        let (at, from) = (random.usize(..text.len()), random.usize(..donor.len()));
        let class = text[at].1;
        match random.u8(..12) {
            0 if text.len() > 1 => _ = text.remove(at),
            1 => _ = text.splice(at..at, donor[from..].iter().take(random.usize(1..12)).copied()),
            2 => {
                let run: Vec<_> = text[at..].iter().take(random.usize(1..8)).copied().collect();
                text.splice(at..at, run.repeat(random.usize(1..40)));
            }
            3 | 4 => text[at].0 = ODD_LEXEMES[random.usize(..ODD_LEXEMES.len())],
            // A lexeme of the same class often keeps the text parsing, and so gets past the parser.
            5 | 6 => text[at] = donor[from..].iter().copied().find(|other| other.1 == class).unwrap_or(text[at]),
            _ => {
                let is_operand =
                    |other: &&(&str, _)| matches!(other.1, syntax::TokenClass::Name | syntax::TokenClass::Literal);
                let other = text[random.usize(..text.len())..].iter().find(is_operand).copied();
                if let (Some(slot), Some(other)) = (text[at..].iter_mut().find(|slot| is_operand(&&**slot)), other) {
                    *slot = other;
                }
            }
        }
    }
    text.iter().flat_map(|&(lexeme, _)| [lexeme, if lexeme == ";" { "\n" } else { " " }]).collect()
}

/// Tells whether the text has no syntax error.
fn exercise(text: &str) -> bool {
    let mut sources = Sources::default();
    let (file, errors) = syntax::parse_file(text, sources.add(Source::new("mutant.scade", text)));
    if errors.is_empty() {
        let printed = syntax::print_file(&file);
        assert_eq!(syntax::format(&printed, FileId::fresh()).as_ref(), Ok(&printed), "printing is no fixed point");
    }
    let checked =
        syncline_check::check(&ast::Program { files: vec![Arc::new(file)] }, &syncline_check::Options::default());
    for diagnostic in errors.iter().chain(&checked.diagnostics).take(8) {
        assert!(render::terminal(diagnostic, &sources, true).contains(diagnostic.code));
    }
    errors.is_empty()
}
