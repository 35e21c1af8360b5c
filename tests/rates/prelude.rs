//! The reader of Prelude.

use super::prelude;

const PUMP: &str = "/* A pump: /* fast */ sensing, and a slow law. */
    type Mode = | Idle | Fill | Drain
    const GAIN = 3; (* a (* whole *) number *)
    const floor: int = -2;
    sensor level wcet 1; actuator valve wcet 2;

    node clip(x) returns (y) let y = if x < floor then floor else x; tel.
    node law(level, goal) returns (mode; error)
    let
      error = goal - level; -- what is missing
      mode = if error > 0 then Fill else if error = 0 then Idle else Drain;
    tel;
    node main(level: rate(10, 0); goal: int rate(20, 0)) returns (valve: int due 8; alarm)
    var mode, error; seen: int rate(10, 0) on Drain(mode);
    let
      (mode, error) = law(level /^ 2, goal);
      seen = level when Drain(mode);
      valve = merge(mode, Drain -> clip(-seen), Idle -> 0, Fill -> (GAIN * error when Fill(mode)) *^ 2);
      alarm = false fby not (error div 2 = 0) and error mod 2 <> 0 xor false;
    tel";

#[test]
fn a_program_with_each_kind_of_item_runs_in_every_format() {
    let model = prelude(PUMP);
    model.assert_runs_in_every_format(
        &["level 1 2 4 4 9 1", "goal 4 - 4 - 4 -"],
        &["valve 9 9 0 0 -2 -1", "alarm false - true - false -"],
    );
    assert!(model.scratch.read("a/out.scade").contains("-- what is missing"));
    model.scratch.succeed(&["render", model.file, "-o", "pictures"]);
    assert!(model.scratch.path("pictures").read_dir().unwrap().count() >= 3);
}

#[test]
fn fby_is_looser_than_a_transition_and_a_transition_than_arithmetic() {
    let model = prelude(
        "node main(x: int rate(20, 0)) returns (a; b; c; d; e)
        let a = 0 fby x *^ 2; b = (0 fby x) *^ 2; c = x + 010 *^ 2; d = 7 :: 8 :: tail tail x *^ 2; e = x *^ 2 + a; tel",
    );
    model.assert_runs(
        &["x 1 - 2 - 3 -"],
        &["a 0 1 1 2 2 3", "b 0 0 1 1 2 2", "c 11 11 12 12 13 13", "d 7 7 8 8 3 3", "e 1 2 3 4 5 6"],
    );
}

#[test]
fn the_released_forms_of_when_and_merge_are_read() {
    prelude(
        "node main(x: int rate(1, 0); c: rate(1, 0)) returns (y) let y = merge(c, x when c, (0 - x) whennot c); tel",
    )
    .assert_runs(&["x 1 2", "c true false"], &["y 1 -2"]);
}

#[test]
fn a_fraction_counts_periods_and_an_integer_counts_time_unless_the_file_says_otherwise() {
    let text = "node main(x: int rate(10, 1/2); y: int rate(10, 2)) returns (a; b) let a = x ~> 3/2; b = y ~> 1; tel";
    prelude(text).assert_clocks(&[("x", "(10,5)"), ("a", "(10,20)"), ("y", "(10,2)"), ("b", "(10,3)")]);
    prelude(&format!("-- syncline: offsets in periods\n{text}")).assert_clocks(&[
        ("x", "(10,5)"),
        ("a", "(10,20)"),
        ("y", "(10,20)"),
        ("b", "(10,30)"),
    ]);
}

#[test]
fn a_node_without_rates_takes_those_of_each_call() {
    let model = prelude(
        "node thin(x) returns (y) let y = x /^ 2; tel
        node pair(a, b) returns (c, d) let c = a + 1; d = b + 1; tel
        node main(n: int rate(10, 0); on: bool rate(20, 0)) returns (a; b; c; d)
        let a = thin(n); b = thin(on); c, d = pair(n, a); tel",
    );
    model.assert_runs_in_every_format(
        &["n 1 2 3 4 5", "on true - true - false"],
        &["a 1 - 3 - 5", "b true - - - false", "c 2 3 4 5 6", "d 2 - 4 - 6"],
    );
}

#[test]
fn names_may_be_words_of_scade_and_may_serve_twice() {
    let model = prelude(
        "type state = int;
        const last = 1;
        node filter(x: state) returns (filter) let filter = x + last; tel
        node pre(end) returns (rate) var filter; let filter = filter(end); rate = filter; tel
        node main(filter: int rate(10, 0); last: int rate(10, 0)) returns (state) let state = filter(pre(filter)) * last; tel",
    );
    model.assert_runs_in_every_format(&["filter 1 2", "last 10 100"], &["state 30 400"]);
}

#[test]
fn faults_are_told_in_the_terms_of_prelude() {
    let node = |body: &str| {
        prelude(&format!(
            "imported node f(a: real) returns (b: real);\nnode main(x: int rate(10, 0); c: bool rate(10, 0)) returns (y)\nlet {body} tel"
        ))
    };
    node("y = x +;").assert_error("syntax", "E0195", &["expected an expression, but found `;`"]);
    node("y = x; /* open").assert_error("syntax", "E0195", &["this comment has no end"]);
    node("y = x /^ c;").assert_error("syntax", "E0195", &["a whole number"]);
    node("automaton | A -> y = x;").assert_error("syntax", "E0195", &["`end`"]);
    node("y = g(x);").assert_error("name", "E0295", &["there is no node `g`"]);
    node("y = z;").assert_error("name", "E0295", &["there is no variable `z`"]);
    node("y = f(x);").assert_error("type", "E0395", &["the input `a` of `f` must be `real`, but it is `int`"]);
    node("y = f(1.0, 2.0);").assert_error("type", "E0395", &["`f` takes 1 flow, but it is given 2"]);
    node("y = x when x;").assert_error("type", "E0395", &["the condition `x` must be `bool`"]);
    node("y = merge(c, true -> x when c);").assert_error("type", "E0395", &["no arm for `false`"]);
    node("y = [y];").assert_error("type", "E0395", &[]);
    node("y = x; y = x;").assert_error("name", "E0209", &["`y`"]);
    node("automaton | A -> unless c then B; y = x; end").assert_error("name", "E0212", &["`B`"]);
    node("y = main(x, c);").assert_error("name", "E0207", &["`main`"]);
    prelude("sensor gone wcet 1; node main(x: int) returns (y) let y = x; tel").assert_error(
        "name",
        "E0295",
        &["`gone`"],
    );
    prelude("type A = B; type B = A; node main(x: A) returns (y) let y = x; tel").assert_error(
        "name",
        "E0295",
        &["itself"],
    );
}

#[test]
fn deep_and_damaged_texts_get_an_error() {
    let deep = [format!("{}x{}", "(".repeat(100_000), ")".repeat(100_000)), "x".to_owned() + &" /^ 1".repeat(100_000)];
    for value in deep {
        prelude(&format!("node main(x: int rate(1, 0)) returns (y) let y = {value}; tel")).assert_error(
            "syntax",
            "E0195",
            &["deep"],
        );
    }
    for end in (20..PUMP.len()).step_by(37) {
        let model = prelude(&format!("{}\u{e9}{}", &PUMP[..end], &PUMP[end..]));
        assert!(model.errors().len() <= 1);
    }
}

#[test]
fn a_file_in_another_encoding_is_read() {
    let model = prelude("");
    let text = "-- d\u{e9}bit\r\nnode main(x: int rate(1, 0)) returns (y) let y = x; tel\r\n";
    let wide: Vec<u8> = "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    for bytes in [wide, text.chars().map(|character| character as u8).collect()] {
        model.scratch.write(model.file, bytes);
        model.assert_clocks(&[("y", "(1,0)")]);
    }
}

#[test]
fn a_node_may_be_right_only_at_the_rate_of_its_call() {
    let model = prelude(
        "node gain(x) returns (y) let y = x - (0 :: (x ~> 100000)); tel
        node main(x: int rate(100000, 0)) returns (y) let y = gain(x); tel",
    );
    model.assert_runs_in_every_format(&["x 1 4 9"], &["y 1 3 5"]);
    assert_eq!(model.scratch.run(&["check", model.file, "--root", "gain"]).status, 1);
}
