//! A checker that is used again gives what a new one gives, and analyses only what it must.

use std::sync::Arc;

use syncline_model::ast::{Declaration, Program};

use super::parse;
use crate::{Checker, Options, check};

/// Three versions or more of each declaration.
const VERSIONS: [&[&str]; 4] = [
    &["const K: int8 = 1;", "const K: int8 = 2;", "const K: int16 = 1;"],
    &[
        "node Leaf(x: int8) returns (y: int8) y = 0 -> pre x;",
        "node Leaf(x: int8) returns (y: int8) y = 1 -> pre x;",
        "node Leaf(x: int8) returns (y: int8) y = x + K;",
        "node Leaf(x: int8) returns (y: int8) y = pre x;",
        "node Leaf(x: int8) returns (y: int8) y = true;",
        "node Leaf(x: int8) returns (y: int8) y = Top();",
        "node Leaf(x: bool) returns (y: int8) y = 0;",
    ],
    &[
        "node Mid(x: int8) returns (y: int8) y = Leaf(x);",
        "node Mid(x: int8) returns (y: int8) y = fby(x; K; 0);",
        "node Mid(x: int8) returns (y: int8) y = 0 -> pre Leaf(x);",
    ],
    &[
        "node Top() returns (y: int8) y = Mid(y);",
        "node Top() returns (y: int8) y = Mid(K);",
        "node Top() returns (y: int8) y = 0;",
    ],
];

fn declaration(text: &str) -> Declaration {
    parse(text).program.files[0].declarations[0].clone()
}

fn replace(program: &mut Program, index: usize, version: usize) {
    Arc::make_mut(&mut program.files[0]).declarations[index] = declaration(VERSIONS[index][version]);
}

fn first_versions() -> Program {
    parse(&VERSIONS.map(|versions| versions[0]).join("\n")).program
}

#[test]
fn only_the_edited_operator_and_the_callers_that_it_affects_are_analysed() {
    let (mut checker, mut program) = (Checker::default(), first_versions());
    let mut analysed =
        |program: &Program| (checker.check(program, &Options::default()).has_errors(), checker.analysed());
    assert_eq!([analysed(&program), analysed(&program)], [(false, 3), (false, 0)]);
    replace(&mut program, 1, 1);
    assert_eq!(analysed(&program), (false, 1));
    replace(&mut program, 1, 2);
    assert_eq!(analysed(&program), (true, 3));
}

#[test]
fn any_series_of_edits_gives_what_a_fresh_check_gives() {
    let mut random = fastrand::Rng::with_seed(3);
    let (mut checker, mut program) = (Checker::default(), first_versions());
    for _ in 0..600 {
        let index = random.usize(..VERSIONS.len());
        replace(&mut program, index, random.usize(..VERSIONS[index].len()));
        let root = random.choice([None, None, None, Some("Top"), Some("Mid")]).flatten().map(str::to_owned);
        let options = Options { root, strict_root: true };
        assert_eq!(checker.check(&program, &options).diagnostics, check(&program, &options).diagnostics);
    }
}
