//! What messages say, their order, and the examples that explain them.

use syncline_model::ast::FileRole;
use syncline_model::diagnostic::Analysis;

use super::{checked, error, error_codes, parse_files};
use crate::explain::explanations;
use crate::{EXPLANATIONS, Options, check};

#[test]
fn a_message_says_how_to_mend_the_fault() {
    let cases = [
        ("function F(speed: bool) returns (y: bool) y = sped;", "did you mean `speed`?"),
        ("type T = flaot32;", "did you mean `float32`?"),
        ("package Io const A: bool = true; end; const B: bool = A;", "write `Io::A`, or add `open Io;`"),
        ("function F(p: {east: bool}) returns (y: bool) y = p.eats;", "did you mean `east`?"),
        (
            "function F(x: int8) returns (y: int16) y = x;",
            "numbers are never converted implicitly: write `(... : int16)`",
        ),
        ("function F(x: int) returns (y: real) y = x;", "numbers are never converted implicitly: write `real (...)`"),
        ("function F(x: 'T) returns (y: 'T) y = -x;", "add `where 'T numeric` after the outputs"),
        ("const C: {a: bool, b: bool} = {b: true, a: true};", "the order of the fields counts: `a` comes before `b`"),
        ("const C: {a: bool, b: bool} = {a: true};", "the field `b` is missing"),
        ("const C: bool = 1 < 2;", "say which it is: `1_i32` or `(1 : int32)`"),
    ];
    for (text, help) in cases {
        assert_eq!(error(text).help.as_deref(), Some(help));
    }
}

#[test]
fn a_mismatch_names_both_types_and_the_other_place() {
    let error = error(
        "type Fix = {x: int8}; function Use(fix: Fix) returns () let tel function F() returns () () = Use(true);",
    );
    assert_eq!(error.message, "the input `fix` of `Use` must be `Fix`, but it is `bool`");
    assert_eq!(error.primary.text, "expected `Fix`, found `bool`");
    assert_eq!(error.secondary[0].text, "declared as `Fix` here");
}

#[test]
fn a_broken_size_condition_names_the_instance() {
    let error = error(
        "function At<<n>>(v: 'T^n) returns (y: 'T) y = v[2]; function F(c: bool) returns (y: bool) y = (At <<2>>)(c^2);",
    );
    let message = "in `At` with `n` = 2, `'T` = `bool`, the index 2 is outside the array, whose indexes go from 0 to 1";
    assert_eq!((error.message.as_str(), error.secondary.len()), (message, 1));
}

#[test]
fn messages_come_by_analysis_and_then_in_the_order_of_the_source() {
    let checked = checked(
        "function Loop() returns (y: bool) y = y;
         function Late() returns (a, b, c: bool) let a = 1; b = lost; c = 2.0 mod 2.0 > 0; tel
         const Early: bool = gone;",
    );
    assert_eq!(error_codes(&checked), ["E0201", "E0201", "E0301", "E0302", "E0501"]);
    assert!(checked.diagnostics[0].message.contains("lost") && checked.diagnostics[0].analysis == Analysis::Name);
}

#[test]
fn what_the_parser_skipped_is_no_further_fault() {
    let text = "function F(x: bool) returns (y, z: bool) let y = x and ) ; z = 1; tel";
    let parsed = parse_files(&[(FileRole::Model, text)]);
    assert_eq!(parsed.syntax_errors, 1);
    assert_eq!(error_codes(&check(&parsed.program, &Options::default())), ["E0301"]);
}

#[test]
fn a_port_that_the_parser_skipped_is_no_fault_of_the_callers() {
    let text = "function Step(acc, x: int8) returns (: int8) let tel
        function A(v: int8^2) returns (y, z: int8) let y = Step(1, 2); z = (fold Step <<2>>)(0, v); tel
        function B() returns () () = Step(true, 2);";
    let parsed = parse_files(&[(FileRole::Model, text)]);
    assert_eq!(parsed.syntax_errors, 1);
    assert_eq!(error_codes(&check(&parsed.program, &Options::default())), ["E0301"]);
}

#[test]
fn each_code_is_explained_and_its_examples_do_as_they_say() {
    let all = explanations(&[EXPLANATIONS]);
    let raised = include_str!("../codes.rs").split("= Code(\"").skip(1).map(|rest| &rest[..5]);
    let mut raised: Vec<_> = raised.filter(|code| !code.starts_with("E04") && *code != "W0281").collect();
    raised.sort_unstable();
    assert_eq!(all.iter().map(|one| one.code).collect::<Vec<_>>(), raised);
    for explanation in all.iter().filter(|one| !["E0217", "E0320", "E0321", "E0322"].contains(&one.code)) {
        let codes =
            |tag| checked(explanation.example(tag).unwrap()).diagnostics.iter().map(|one| one.code).collect::<Vec<_>>();
        assert_eq!((codes("scade,wrong"), codes("scade,right")), (vec![explanation.code], vec![]));
    }
}
