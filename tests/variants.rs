//! Variants and pattern matching: each model runs alike in the interpreter, in C, once drawn, and once exported.

use crate::support::Scratch;

const EVENT: &str = "type Event = variant {Left, Right, Middle, Key(int32)};\n";
const OPTION: &str = "type Option<<'T>> = variant {None, Some('T)};\n";

/// Runs `Main` on `inputs`, and compares the outputs. Both are columns, as in `e: Left | Key(3); x: 1 | 2`.
#[track_caller]
fn assert_runs(model: &str, inputs: &str, outputs: &str) {
    let scratch = Scratch::with(&[("m.scade", model), ("in.csv", &trace(inputs))]);
    scratch.succeed(&["convert", "m.scade", "-o", "drawn.ron"]);
    scratch.succeed(&["convert", "drawn.ron", "-o", "text.scade"]);
    for (file, engine) in [("m.scade", "interp"), ("drawn.ron", "c"), ("text.scade", "interp")] {
        let found = scratch.succeed(&["sim", file, "--root", "Main", "--inputs", "in.csv", "--engine", engine]);
        assert_eq!(found, trace(outputs), "{file}");
    }
    scratch.succeed(&["gen", "m.scade", "--root", "Main", "-o", "c", "--api", "kcg", "--validate", "--cycles", "200"]);
    for file in ["m.scade", "drawn.ron"] {
        scratch.succeed(&["convert", file, "-o", "plain/m.etp"]);
        scratch.succeed(&["check", "plain/m.etp", "--root", "Main"]);
    }
}

/// Runs `Main`, whose ports are of plain types, before and after each export.
#[track_caller]
fn assert_exports(model: &str) {
    let rows: String = (0..60).map(|cycle| format!("{}\n", (cycle * cycle + cycle / 3) % 11)).collect();
    let scratch = Scratch::with(&[("m.scade", model), ("in.csv", &format!("n\n{rows}"))]);
    let run = |file| scratch.succeed(&["sim", file, "--root", "Main", "--inputs", "in.csv"]);
    scratch.succeed(&["convert", "m.scade", "-o", "drawn.ron"]);
    for (source, export) in [("m.scade", "one/m.xscade"), ("drawn.ron", "two/m.etp")] {
        scratch.succeed(&["convert", source, "-o", export]);
        scratch.succeed(&["convert", export, "-o", "plain.scade"]);
        let plain = scratch.read("plain.scade");
        assert!(!plain.contains("variant") && !plain.contains(" on "), "{plain}");
        assert_eq!(run(export), run("m.scade"), "{plain}");
    }
}

fn trace(columns: &str) -> String {
    let cell = |text: &str| if text.contains(',') { format!("\"{}\"", text.trim()) } else { text.trim().to_owned() };
    let columns = columns.split(';').map(|column| column.replacen(':', "|", 1).split('|').map(cell).collect());
    let columns: Vec<Vec<String>> = columns.collect();
    let row = |row: usize| columns.iter().map(|column| &*column[row]).collect::<Vec<_>>().join(",") + "\n";
    (0..columns[0].len()).map(row).collect()
}

/// The code and the text of each message, but for those about unused inputs.
fn messages(model: &str) -> Vec<String> {
    let run = Scratch::with(&[("m.scade", model)]).run(&["check", "m.scade", "--message-format", "json"]);
    let brief = |message: &serde_json::Value| {
        ["code", "analysis", "message"].map(|key| message[key].as_str().unwrap()).join(" ")
    };
    run.messages().iter().map(brief).filter(|message| !message.starts_with("W0281")).collect()
}

/// There is one message, which holds each of `parts`.
#[track_caller]
fn assert_says(model: &str, parts: &[&str]) {
    let found = messages(model);
    assert!(found.len() == 1 && parts.iter().all(|part| found[0].contains(part)), "{found:#?}\n{model}");
}

fn function_of_event(value: &str) -> String {
    format!("{EVENT}{OPTION} function F(e: Event; o: Option<<Event>>) returns (y: int32) y = {value};")
}

fn node_of_event(branches: &str) -> String {
    format!("{EVENT} node Main(e: Event; x: int32) returns (y: int32) activate when e match {branches} returns y;")
}

const COUNTER: &str = "
    node Counter(e: Event) returns (count: int32)
    var step: int32 last = 1;
    let
      activate when e match
      | Left on c: count = ((0 -> pre count) when c) + step;
      | Right on c: count = ((0 -> pre count) when c) - step;
      | Middle: count = 0;
      | Key(i) on c: let count = (0 -> pre count) when c; step = i; tel
      returns count, step;
    tel\n";

#[test]
fn clicks_count_up_and_down_by_the_step_that_a_key_sets() {
    assert_runs(
        &format!("{EVENT}{}", COUNTER.replace("Counter", "Main")),
        "e: Middle | Left | Left | Right | Key(3) | Left | Right | Middle",
        "count: 0 | 1 | 2 | 1 | 1 | 4 | 1 | 0",
    );
}

const LATE_START: &str = "
    node Late(e: Event) returns (count: int32)
    var next: int32;
    let
      count = 0 -> next;
      activate when e match
      | Left on c: next = (pre count) when c + 1;
      | Right on c: next = (pre count) when c - 1;
      | _: next = 0;
      returns next;
    tel\n";

#[test]
fn the_first_value_of_what_a_branch_samples_may_be_given_after_the_block() {
    let model = format!("{EVENT}{}", LATE_START.replace("Late", "Main"));
    assert_runs(&model, "e: Left | Left | Left | Right | Middle | Right", "count: 0 | 1 | 2 | 1 | 0 | -1");
    assert_exports(&format!("{EVENT}{DECODE}{LATE_START} node Main(n: int32) returns (y: int32) y = Late(Decode(n));"));
    assert_says(&model.replace("0 -> next", "0 -> pre next"), &["init"]);
    assert_says(&model.replace("(pre count) when c + 1", "pre (count when c) + 1"), &["E0603"]);
    let through = |b: &str| {
        let body = format!("var a, b: int32; let next = b + a; b = {b}; a = (pre count) when c; tel");
        model.replace("next = (pre count) when c + 1;", &body)
    };
    assert_runs(&through("1 + a - a"), "e: Left | Left | Left", "count: 0 | 1 | 2");
    assert_says(&through("a + pre 1"), &["E0603"]);
    assert_says(&through("a").replace("0 -> next", "0 -> pre next"), &["init"]);
    let held = model.replace("next: int32;", "next: int32 last = 0;").replace("| _: next = 0;", "| _:");
    assert!(messages(&held).iter().any(|message| message.contains(" init ")));
}

#[test]
fn a_bound_name_has_the_type_of_its_argument() {
    let model = "type Number = variant {Whole(int32), Fraction(float64)};
        function Main(n: Number) returns (y: float64) y = (case n of | Whole(i): (i: float64) | Fraction(f): f);";
    assert_runs(model, "n: Whole(2) | Fraction(0.5)", "y: 2.0 | 0.5");
}

#[test]
fn a_delay_outside_a_branch_differs_from_one_inside() {
    let model = format!(
        "{EVENT} node Main(e: Event; x: int32) returns (outside, inside, implicit: int32)
        activate when e match
        | Left on c: let outside = (0 -> pre x) when c; inside = 0 -> pre (x when c); implicit = 0 -> pre x; tel
        | _: let outside = -1; inside = -1; implicit = -1; tel
        returns ..;"
    );
    assert_runs(
        &model,
        "e: Right | Left | Right | Left | Left; x: 1 | 2 | 3 | 4 | 5",
        "outside: -1 | 1 | -1 | 3 | 4; inside: -1 | 0 | -1 | 2 | 4; implicit: -1 | 0 | -1 | 2 | 4",
    );
}

#[test]
fn matching_a_list_samples_each_of_its_flows() {
    let model = format!(
        "{EVENT} node Main(e: Event) returns (count: int32)
        activate when (e, 0 -> pre count) match
        | (Left, before): count = before + 1;
        | (Key(i), before): count = before + i;
        | (_, before): count = before;
        returns count;"
    );
    assert_runs(&model, "e: Left | Key(5) | Right | Left", "count: 1 | 6 | 6 | 7");
}

#[test]
fn a_flow_sampled_in_a_branch_runs_at_every_cycle() {
    let model = "node Nat() returns (n: int32) n = 0 -> pre n + 1;
        node Main(v: bool) returns (fast, slow: int32)
        activate when v match
        | true on c: let fast = Nat() when c; slow = Nat(); tel
        | false: let fast = -1; slow = -1; tel
        returns ..;";
    assert_runs(model, "v: true | false | false | true", "fast: 0 | -1 | -1 | 3; slow: 0 | -1 | -1 | 1");
}

#[test]
fn each_branch_has_its_own_memory_even_for_one_constructor() {
    let model = node_of_event("| Key(0): y = 100 -> pre y + 1; | Key(k): y = k + (0 -> pre y); | _: y = 0;");
    assert_runs(
        &model,
        "e: Key(2) | Key(0) | Left | Key(3) | Key(0); x: 0 | 0 | 0 | 0 | 0",
        "y: 2 | 100 | 0 | 5 | 101",
    );
}

#[test]
fn no_branch_runs_while_the_selector_is_absent() {
    let model = format!(
        "{EVENT} node Clicks(e: Event) returns (n: int32 last = 0)
        activate when e match | Left: n = last 'n + 1; | _: returns n;
        node Main(clock h: bool; e: Event) returns (n: int32 when h) n = Clicks(e when h);"
    );
    assert_runs(&model, "h: true | false | true | true; e: Left | Left | Right | Left", "n: 1 | - | 1 | 2");
}

#[test]
fn nested_patterns_are_tried_in_order() {
    let model = format!(
        "{EVENT}{OPTION} type Mode = enum {{Slow, Fast}}; Order = variant {{Go(Mode, Option<<Event>>), Halt(bool, char)}};
        function Main(o: Order) returns (y: int32)
        y = (case o of
          | Go(Fast, Some(Key(-1))): 1 | Go(_, Some(Key(k))): k | Go(Slow, _): 3 | Go(Fast, _): 4
          | Halt(true, 'a'): 5 | Halt(_, _): 6);"
    );
    assert_runs(
        &model,
        "o: Go(Fast, Some(Key(-1))) | Go(Slow, Some(Key(-1))) | Go(Slow, None) | Go(Fast, Some(Left)) | Halt(true, 97) | Halt(true, 98)",
        "y: 1 | -1 | 3 | 4 | 5 | 6",
    );
}

#[test]
fn variants_are_compared_delayed_and_remembered() {
    let model = format!(
        "{EVENT} const START: Event = Key(2 + 3);
        node Main(e: Event) returns (same: bool; late: Event; key: Event last = START; click: Event default = Middle)
        let
          same = e = (START -> pre e);
          late = fby(e; 2; Right);
          activate when e match | Key(_): key = e; | Left: click = e; | _: returns key, click;
        tel"
    );
    assert_runs(
        &model,
        "e: Left | Left | Key(1) | Key(1) | Key(2)",
        "same: false | true | false | true | false; late: Right | Right | Left | Left | Key(1);
         key: Key(5) | Key(5) | Key(1) | Key(1) | Key(2); click: Left | Left | Middle | Middle | Middle",
    );
}

#[test]
fn variants_hold_and_are_held_by_arrays_and_structures() {
    let model = format!(
        "{OPTION} type Point = {{x: int32, y: int32}}; Shape = variant {{Dot(Point), Line(int32^2)}};
        function Size(s: Shape) returns (n: Option<<int32>>)
          n = (case s of | Dot(p): if p.x = 0 then None else Some(p.y) | Line(ends): Some(ends[1] - ends[0]));
        function Main(s: Shape^2) returns (n: Option<<int32>>^2; r: {{first: Shape}})
          let n = (map Size <<2>>)(s); r = {{first: s[0]}}; tel"
    );
    assert_runs(
        &model,
        "s[0]: Dot({x: 0, y: 1}) | Line([1, 5]); s[1]: Dot((2, 7)) | Line((4, 4))",
        "n[0]: None | Some(4); n[1]: Some(7) | Some(0); r.first: Dot((0, 1)) | Line((1, 5))",
    );
}

const GENERIC: &str = "
    function OrElse(o: Option<<'T>>; other: 'T) returns (y: 'T) y = (case o of | Some(v): v | None: other);
    function Guard(ok: bool; x: 'T) returns (o: Option<<'T>>) o = if ok then Some(x) else None;\n";

#[test]
fn operators_and_variants_take_type_parameters() {
    let model = format!(
        "{OPTION}{GENERIC} type Either<<'A, 'B>> = variant {{First('A), Second('B)}};
        function Main(x: int8) returns (a: int8; b: bool; e: Either<<int8, Option<<bool>>>>)
        let
          a = OrElse(Guard(x > 0, x), 9);
          b = OrElse(Guard(x > 0, true), false);
          e = if b then First(a) else Second(Some(b));
        tel"
    );
    assert_runs(&model, "x: 1 | 0", "a: 1 | 9; b: true | false; e: First(1) | Second(Some(false))");
}

#[test]
fn a_constructor_is_an_operator_and_lives_in_its_package() {
    let model = format!(
        "package Pad {EVENT} end;
        function Main(x: int32^2) returns (e: Pad::Event^2; y: int32)
        let e = (map Pad::Key <<2>>)(x); y = (case e[1] of | Pad::Key(k): k | Pad::Left: 1 | _: 0); tel"
    );
    assert_runs(&model, "x[0]: 1; x[1]: 2", "e[0]: Key(1); e[1]: Key(2); y: 2");
}

#[test]
fn the_words_of_the_extension_are_still_names() {
    let model = "type variant = int32; function Main(on: variant) returns (rate: variant) rate = on;";
    assert_runs(model, "on: 1", "rate: 1");
}

#[test]
fn a_match_must_cover_every_value_and_says_which_it_misses() {
    assert_says(&function_of_event("(case e of | Left: 1 | Right: 2 | Key(_): 3)"), &["Middle"]);
    assert_says(&function_of_event("(case e of | Left: 1 | Right: 2 | Middle: 3 | Key(0): 4)"), &["Key(1)"]);
    assert_says(&function_of_event("(case o of | None: 0 | Some(Left): 1 | Some(Key(_)): 2)"), &["Some(Right)"]);
    assert_says(&node_of_event("| Left: y = 1; | Right: y = 2; | Middle: y = 3;"), &["Key("]);
}

#[test]
fn a_branch_that_earlier_ones_cover_is_a_warning() {
    assert_says(&function_of_event("(case e of | Key(k): k | Key(1): 2 | _: 3)"), &["W0352"]);
    assert_says(&function_of_event("(case o of | Some(_): 1 | None: 2 | _: 3)"), &["W0352"]);
}

#[test]
fn a_variant_cannot_hold_itself() {
    for types in [
        "List = variant {Nil, Cons(int32, List)};",
        "A = variant {X(B^2)}; B = {a: A};",
        "L<<'T>> = variant {Nil, Cons('T, L<<'T>>)};",
    ] {
        let found = messages(&format!("type {types}"));
        assert!(!found.is_empty() && found.iter().all(|it| it.starts_with('E')), "{types}: {found:?}");
    }
}

#[test]
fn constructors_and_patterns_are_typed() {
    for value in [
        "(case Key(true) of | _: 0)",
        "(case Key(1, 2) of | _: 0)",
        "(case Key of | _: 0)",
        "(case Left(1) of | _: 0)",
        "(case e of | Some(_): 1 | _: 0)",
        "(case e of | Key(a, b): 1 | _: 0)",
        "(case e of | Key: 1 | _: 0)",
        "(case e of | Key(true): 1 | _: 0)",
        "(case e of | Lfet: 1 | _: 0)",
        "(case e of | Key(k): k | _: k)",
        "(case (e, e) of | (Key(k), Key(k)): k | _: 0)",
        "if e < Left then 1 else 0",
        "if o = Some(1) then 1 else 0",
    ] {
        let found = messages(&function_of_event(value));
        assert_eq!(found.iter().filter(|it| it.starts_with('E')).count(), 1, "{value}: {found:#?}");
    }
    for ty in ["Option", "Option<<int8, int8>>", "Event<<int8>>"] {
        assert_says(&format!("{EVENT}{OPTION} function imported F(x: {ty}) returns (y: bool);"), &["E0"]);
    }
    assert_says("type T = variant {A('U)};", &["E0", "'U"]);
    assert_says("type T = variant {A, A(int8)};", &["E0", "`A`"]);
}

#[test]
fn the_clock_of_a_branch_stays_in_it() {
    assert_says(&node_of_event("| Left on c: y = 0 -> pre x; | _: y = x when c;"), &["E0", "`c`"]);
    assert_says(&node_of_event("| Left on c: y = if c then 0 -> pre x else 0; | _: y = 0;"), &["E0410"]);
    assert_says(&node_of_event("| Key(k) on c: y = (0 -> pre k) when c; | _: y = 0;"), &["E0410"]);
}

#[test]
fn the_analyses_see_through_a_match() {
    let node = |body: &str| format!("{EVENT} node N(clock h: bool; x: int32) returns (y: int32) {body}");
    assert_says(&node("y = (case Key(y) of | Key(k): k | _: 0 -> pre x);"), &["causality"]);
    assert_says(&node("y = 0 -> pre (case Key(pre x) of | Key(k): k | _: 0);"), &["E0601"]);
    assert_says(&node("y = (case Key(x when h) of | Key(k): k | _: 0 -> pre x);"), &["clock"]);
}

#[test]
fn a_trace_says_what_is_wrong_with_a_variant() {
    for (cell, said) in [("Key", "Key(int32)"), ("Left(1)", "no argument"), ("Up", "Up"), ("Key(true)", "true")] {
        let model = format!("{EVENT} function Main(e: Event) returns (y: Event) y = e;");
        let scratch = Scratch::with(&[("m.scade", &model), ("in.csv", &format!("e\n{cell}\n"))]);
        let run = scratch.run(&["sim", "m.scade", "--root", "Main", "--inputs", "in.csv"]);
        assert!(run.status != 0 && run.stderr.contains(said), "{cell}: {}", run.stderr);
    }
}

#[test]
fn a_scenario_sets_and_checks_variants() {
    let model = format!("{EVENT} node Main(e: Event) returns (y: Event) y = Left -> pre e;");
    let scenario = |last: &str| {
        format!("SSM::set Main/e Key(3)\nSSM::check Main/y Left\nSSM::cycle\nSSM::check Main/y {last}\nSSM::cycle\n")
    };
    for (last, status) in [("Key(3)", 0), ("Key(?)", 0), ("Key(4)", 1), ("Right", 1)] {
        let scratch = Scratch::with(&[("m.scade", &model), ("s.sss", &scenario(last))]);
        let run = scratch.run(&["test", "m.scade", "--root", "Main", "s.sss"]);
        assert_eq!(run.status, status, "{last}: {}{}", run.stdout, run.stderr);
    }
}

#[test]
fn c_holds_a_variant_as_a_tag_and_a_union() {
    let model = "type Shape = variant {Empty, Square(float64), Box(float64, float64)};
        function Main(s: Shape) returns (y: Shape) y = s;";
    let scratch = Scratch::with(&[("m.scade", model)]);
    scratch.succeed(&["gen", "m.scade", "--root", "Main", "-o", "c"]);
    let header = scratch.read("c/Main_model_types.h").split_whitespace().collect::<Vec<_>>().join(" ");
    let expected = "Shape_tag tag; union { double Square; struct { double arg1; double arg2; } Box; } as; } Shape;";
    assert!(header.contains(expected), "{header}");
}

const DECODE: &str = "function Decode(n: int32) returns (e: Event)
    e = (case n of | 0: Middle | 1: Right | 3: Left | 5: Left | _: Key(n - 4));\n";

#[test]
fn an_export_keeps_the_clocks_of_branches() {
    assert_exports(&format!(
        "{EVENT}{DECODE}{COUNTER} node Main(n: int32) returns (count, y: int32)
        let
          count = Counter(Decode(n));
          activate when (Decode(n), n > 5) match
          | (Key(0), _): y = 100 -> pre y + 1;
          | (Key(k), true) on c: y = k + (0 -> pre y) + ((0 -> pre n) when c);
          | (Key(k), false): y = fby(k; 2; 7);
          | (other, _): y = if other = Left then 1 else 2;
          returns y;
        tel"
    ));
}

#[test]
fn an_export_keeps_generic_and_nested_variants() {
    assert_exports(&format!(
        "package Kit {EVENT}{OPTION}{GENERIC}{DECODE} const FIRST: Option<<Event>> = Some(Key(2)); end; open Kit;
        node Main(n: int32) returns (a: int32; same: bool; b: float64)
        var o: Option<<Event>>; keys: Event^2;
        let
          o = FIRST -> pre Guard(n <> 4, Decode(n));
          keys = (map Key <<2>>)([n, 2]);
          a = (case o of | Some(Key(2)): -2 | Some(Key(k)): k | Some(_): 50 | None: 60);
          same = OrElse(o, Left) = keys[1];
          b = OrElse(Guard(n > 3, 0.5), 1.5);
        tel"
    ));
}

#[test]
fn an_export_refuses_what_has_no_plain_form() {
    let model = "type imported Handle; Held = variant {Nothing, Open(Handle)}; const NONE: Held = Nothing;";
    let run = Scratch::with(&[("m.scade", model)]).run(&["convert", "m.scade", "-o", "m.xscade"]);
    assert!(run.status == 1 && run.stderr.contains("E0322"), "{}", run.stderr);
}
