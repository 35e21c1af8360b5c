//! What is refused, and in which words.

use super::{Model, prelude, scade};

fn copying(rate: &str, value: &str) -> Model {
    scade(&format!("node main(level: int32 rate({rate})) returns (shown: int32)\n  shown = {value};"))
}

#[test]
fn amounts_are_in_range_and_static() {
    copying("0, 0", "level").assert_error("clock", "E0451", &["a period must be at least 1, but it is 0"]);
    copying("10, -1", "level").assert_error("clock", "E0451", &["an offset must be at least 0"]);
    copying("10, 0", "level /^ 0").assert_error("clock", "E0451", &["the factor of `/^`"]);
    copying("10, 0", "level *^ 0").assert_error("clock", "E0451", &["the factor of `*^`"]);
    copying("10, 0", "level /^ level").assert_error("clock", "E0451", &["known before the model runs"]);
    copying("2.5, 0", "level").assert_error("clock", "E0451", &["a period must be an integer"]);
    copying("10, 0", "level ~> 1/0").assert_error("clock", "E0451", &["a denominator"]);
    copying("10, 0", "level ~> 1/3").assert_error("clock", "E0452", &["3 does not divide its period, 10"]);
    copying("10, 5", "(0 before level)").assert_error("clock", "E0452", &["`~> 5`"]);
    prelude("node main(level: int rate(0, 0)) returns (shown) let shown = level; tel").assert_error(
        "clock",
        "E0451",
        &[],
    );
    prelude("node main(level: int rate(10, 1/3)) returns (shown) let shown = level; tel").assert_error(
        "clock",
        "E0452",
        &[],
    );
}

#[test]
fn limits_are_stated() {
    let coprime =
        "node main(a: int32 rate(100003, 0); b: int32 rate(100019, 0)) returns (c, d: int32) let c = a; d = b; tel";
    scade(coprime).assert_error("clock", "E0454", &["hyperperiod of `main`", "limit of 1000000000"]);
    copying("1, 1000000001", "level").assert_error("clock", "E0454", &["the offset of `level`"]);
    copying("1, 0", "level ~> 65537").assert_error("clock", "E0454", &["65537 values", "limit of 65536"]);
    assert!(copying("1, 0", "level ~> 65536").errors().is_empty());
    copying("99999999999999999999999999999999999999999, 0", "level").assert_error("clock", "E0454", &["a period"]);
    copying("1000000000, 0", "level /^ 1000000000 /^ 1000000000").assert_error("clock", "E0454", &["a period past"]);
}

#[test]
fn calls_that_multiply_are_cut_short() {
    let mut text = "node n0(x: int) returns (y) let y = x /^ 1; tel\n".to_owned();
    (1..40).for_each(|n| text += &format!("node n{n}(x) returns (y) let y = n{0}(n{0}(x)); tel\n", n - 1));
    prelude(&text).assert_error("clock", "E0454", &["more than 500000 flows"]);
}

#[test]
fn a_rate_that_is_declared_is_checked() {
    scade("node main(level: int32 rate(10, 0)) returns (shown: int32 rate(15, 0)) shown = level;").assert_error(
        "clock",
        "E0450",
        &["`level` has the rate (10,0), but `shown` is declared with the rate (15,0)", "`level *^ 2 /^ 3`"],
    );
    let called = "node slow(x: int rate(20, 0)) returns (y) let y = x; tel
        node main(level: int rate(10, 0)) returns (shown) let shown = slow(level); tel";
    prelude(called).assert_error("clock", "E0450", &["`x` is declared with the rate (20,0)", "`level /^ 2`"]);
    let imported = "imported node slow(x: int rate(20, 0)) returns (y: int);
        node main(level: int rate(10, 0)) returns (shown) let shown = slow(level); tel";
    prelude(imported).assert_error("clock", "E0450", &["(20,0)", "(10,0)"]);
}

#[test]
fn a_flow_cannot_have_two_rates() {
    copying("10, 0", "fby(shown /^ 2; 1; 0) + level").assert_error("clock", "E0450", &["(10,0)", "(20,0)"]);
}

#[test]
fn the_guards_of_an_automaton_have_one_rate() {
    let model = prelude(
        "node main(start: bool rate(20, 0); stop: bool rate(10, 0)) returns (on)
        let automaton | Off -> unless start then On; on = false; | On -> unless stop then Off; on = true; end tel",
    );
    model.assert_error(
        "clock",
        "E0450",
        &["the guards of this automaton have the rates", "(10,0)", "(20,0)", "`/^ 2`"],
    );
}

#[test]
fn conditions_must_agree() {
    let gated = |value: &str| {
        prelude(&format!("node main(x: int rate(10, 10); c, d: bool rate(20, 10)) returns (y) let y = {value}; tel"))
    };
    gated("(x when c) + (x when d)").assert_error("clock", "E0453", &["true(c)", "true(d)"]);
    gated("merge(c, true -> x, false -> 0)").assert_error("clock", "E0453", &["`x` is present in all its ticks"]);
    gated("merge(c, x whennot c, x when c)").assert_error("clock", "E0453", &["false(c)"]);
    gated("tail (x when c)").assert_error("clock", "E0453", &["first value"]);
}

#[test]
fn the_other_analyses_speak_of_the_model_as_it_is_written() {
    let cases = [
        ("level + (true /^ 2) *^ 2", "type", "`bool`"),
        ("level + (shown /^ 2) *^ 2", "causality", "`shown` depends on itself"),
        ("level + (0 before (tail of shown))", "causality", "`shown` depends on itself"),
        ("0 -> (pre level /^ 2) *^ 2", "init", "a flow that changes rate"),
        ("level + missing /^ 1", "name", "`missing`"),
    ];
    for (value, analysis, words) in cases {
        let model = copying("10, 0", value);
        let shown = model.scratch.run(&["check", model.file]).stderr;
        assert_eq!(Vec::from_iter(model.errors().iter().map(|error| error["analysis"].clone())), [analysis], "{shown}");
        assert!(shown.contains(words), "{shown}");
        assert!(!["_value", "`_t", "tick_", "held", "wire"].iter().any(|name| shown.contains(name)), "{shown}");
    }
}

#[test]
fn an_error_elsewhere_is_no_bar_to_a_root() {
    let model = scade(
        "node broken(a: int32 rate(10, 0)) returns (b: int32) b = a *^ 3;
        node main(a: int32 rate(10, 0)) returns (b: int32) b = a *^ 2;",
    );
    model.assert_runs(&["a 1 - 2 -"], &["b 1 1 2 2"]);
    let run = model.scratch.run(&["convert", model.file, "-o", "out.xscade"]);
    assert!(run.status == 1 && run.stderr.contains("E0452") && run.stderr.contains("E0796"), "{}", run.stderr);
    assert!(!model.scratch.path("out.xscade").exists());
    model.scratch.succeed(&["convert", model.file, "-o", "out.ron"]);
}
