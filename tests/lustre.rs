//! The Lustre family: each program runs as its dialect says, and runs alike once drawn and exported as Scade.

mod programs;
mod rules;

use crate::support::Scratch;

/// Runs `root` on `inputs`, and compares the outputs. Both are columns, as in `x: 1 2 3; ok: t f -`.
#[track_caller]
fn assert_runs(program: &str, root: &str, inputs: &str, outputs: &str) {
    assert_files_run(&[("m.lus", program)], root, inputs, outputs);
}

#[track_caller]
fn assert_files_run(files: &[(&str, &str)], root: &str, inputs: &str, outputs: &str) {
    let scratch = Scratch::with(files);
    scratch.write("in.csv", trace(inputs));
    scratch.succeed(&["check", "m.lus", "--root", root]);
    scratch.succeed(&["convert", "m.lus", "-o", "drawn.ron"]);
    scratch.succeed(&["convert", "drawn.ron", "-o", "text.scade"]);
    scratch.succeed(&["convert", "drawn.ron", "-o", "plain/m.etp"]);
    assert!(!scratch.read("text.scade").contains('`'), "{}", scratch.read("text.scade"));
    for (model, engine) in [("m.lus", "interp"), ("text.scade", "c"), ("plain/m.etp", "interp")] {
        let found = scratch.succeed(&["sim", model, "--root", root, "--inputs", "in.csv", "--engine", engine]);
        assert_eq!(
            found.replace(".0,", ",").replace(".0\n", "\n"),
            trace(outputs),
            "{model}\n{}",
            scratch.read("text.scade")
        );
    }
}

fn trace(columns: &str) -> String {
    let cell = |word| match word {
        "t" => "true",
        "f" => "false",
        other => other,
    };
    let columns: Vec<Vec<&str>> = columns
        .split(';')
        .map(|column| column.split_once(':').unwrap())
        .map(|(name, values)| [name.trim()].into_iter().chain(values.split_whitespace().map(cell)).collect())
        .collect();
    (0..columns[0].len())
        .map(|row| columns.iter().map(|column| column[row]).collect::<Vec<_>>().join(",") + "\n")
        .collect()
}

/// The severity, analysis and line of each message.
fn messages(program: &str) -> Vec<String> {
    let run = Scratch::with(&[("m.lus", program)]).run(&["check", "m.lus", "--message-format", "json"]);
    let brief = |message: &serde_json::Value| {
        format!("{} {} {}", message["severity"], message["analysis"], message["line"]).replace('"', "")
    };
    run.messages().iter().map(brief).collect()
}

#[track_caller]
fn assert_rejected(program: &str, analysis: &str, line: u32) {
    let errors: Vec<_> = messages(program).into_iter().filter(|message| message.starts_with("error")).collect();
    assert_eq!(errors, [format!("error {analysis} {line}")], "{program}");
}

const SUM: &str = "node sum(x : int) returns (s : int) let s = x + (0 fby s) tel\n";

#[test]
fn velus_samples_and_merges_by_enumerations() {
    let program = "type gear = Low | High | Off
        node main(g : gear; x : int) returns (y : int; low : int; z : int)
        var slow : int when Low(g);
        let
          slow = 100 fby (slow + (x when Low(g)));
          y = merge g (High => x when High(g)) (Off => 0) (Low => slow);
          low = case g of (Low => 1) (_ => 0);
          z = 0 fby z + 1
        tel";
    assert_runs(
        program,
        "main",
        "g: Low High Low Off Low; x: 1 2 3 4 5",
        "y: 100 2 101 0 104; low: 1 0 1 0 1; z: 1 2 3 4 5",
    );
}

#[test]
fn velus_ports_may_be_sampled_by_other_ports() {
    let program = "node hold(c : bool; x : int when c) returns (y : int)
        let y = merge c x ((0 fby y) whenot c) tel
        node odd(x : int) returns (c : bool; y : int :: . on c) let c = x mod 2 = 1; y = x when c tel
        node main(x : int) returns (y : int) let y = hold(odd(x)) tel";
    assert_runs(program, "main", "x: 2 3 4 7 8", "y: 0 3 3 7 7");
}

#[test]
fn velus_arithmetic_is_that_of_c() {
    let program = "node main(a : int8; n : int; u : uint) returns (wide : int; r : real; bits : int; half : int; less : bool; f : float)
        let
          wide = a + a;
          r = n / 2 + 0.5;
          bits = (n land 0xF) lor 010 + lnot 0;
          half = n lsr 1;
          less = n < u;
          f = (a : float) * 0x1.8p1f
        tel";
    let outputs = "wide: 200 -2; r: 3.5 -2.5; bits: 7 15; half: 3 -4; less: t f; f: 300 -3";
    assert_runs(program, "main", "a: 100 -1; n: 7 -7; u: 9 9", outputs);
}

#[test]
fn a_reset_acts_at_once_and_waits_for_a_slower_clock() {
    let program = format!(
        "{SUM} node main(r, c : bool) returns (n, m, k : int; y : int)
        var s : int when c;
        let
          reset
            n = 0 fby (n + 1);
            m = sum(2);
            s = 10 fby (s + 1)
          every r;
          y = merge c s 0;
          k = (restart sum every r when c)(1)
        tel"
    );
    let outputs = "n: 0 1 0 1 2 0; m: 2 4 2 4 6 2; k: 1 2 3 4 5 1; y: 10 11 0 10 11 10";
    assert_runs(&program, "main", "r: f f t f f t; c: t t f t t t", outputs);
}

#[test]
fn a_reset_reaches_automata_and_last_values() {
    let program = "node main(r, go : bool) returns (x, y : int)
        let
          reset
            last x = 0;
            x = last x + 1;
            automaton initially A
            state A do y = 1 until go then B
            state B do y = 2
            end
          every r
        tel";
    assert_runs(program, "main", "r: f f f t f; go: t f f f f", "x: 1 2 3 1 2; y: 1 2 2 1 1");
}

#[test]
fn a_variable_that_a_branch_leaves_out_holds_its_value() {
    let program = "node main(c : bool; i : int) returns (x, y : int)
        let
          last x = 5; last y = i * 10;
          switch c
          | true do x = last x + 1; var t : int; let t = i; y = t tel
          | false do
          end
        tel";
    assert_runs(program, "main", "c: f t f t; i: 1 2 3 4", "x: 5 6 6 7; y: 10 2 2 4");
}

#[test]
fn then_restarts_a_state_and_continue_resumes_it() {
    let program = format!(
        "{SUM} node main(a, b : bool) returns (y : int)
        let
          automaton initially Up
          state Up do y = sum(1) unless a then Down | b continue Down
          state Down do y = sum(-1) unless a continue Up | b continue Up
          end
        tel"
    );
    assert_runs(&program, "main", "a: f t f t f t t; b: f f f f t f f", "y: 1 -1 -2 2 -3 3 -1");
}

#[test]
fn the_first_state_may_be_computed_and_may_be_left_at_once() {
    let program = format!(
        "{SUM} node main(high, go : bool) returns (y : int)
        let
          automaton initially if high then B; otherwise A
          state A do y = sum(1) until go then B
          state B var t : int; do t = sum(10); y = t until go continue A | t > 10 then B
          end
        tel"
    );
    assert_runs(&program, "main", "high: t f f f f f; go: t f t f f f", "y: 10 1 2 10 20 10");
}

#[test]
fn an_automaton_takes_the_clock_of_what_it_defines() {
    let program = "node main(c, d : bool) returns (y : int)
        var x : int when c; e : bool when c;
        let
          e = d when c;
          automaton initially A
          state A do x = merge e (1 when e) (2 whenot e) until true then B
          state B do x = 3 until true then A
          end;
          y = merge c x 0
        tel";
    assert_runs(program, "main", "c: t f t t; d: t t t f", "y: 1 0 3 2");
}

const STEPPER: &str = include_str!("../samples/stepper/stepper.lus");

#[test]
fn the_stepper_motor_turns_a_quarter_at_each_step() {
    assert_runs(STEPPER, "elapsed", "period: 50 50 50 50 50 50 50", "total: 50 100 150 200 250 300 350");
    assert_runs(STEPPER, "windings", "advance: f f t f f t f", "a: t t f f f f f; b: t t t t t f f");
}

#[test]
fn the_stepper_motor_starts_slowly_and_is_held_on_half_current() {
    let inputs = "pause: f f f f f f f f t t t t t t f f f f f";
    let outputs = "enable: t t t t t t t t t t f t f t t t t t t;
                   a:      f f f f f f t t t t t t t t t t t t f;
                   b:      t t t t f f f f f f f f f f t t t t t";
    assert_runs(STEPPER, "stepper", inputs, outputs);
}

#[test]
fn names_may_be_words_of_scade_or_of_other_dialects() {
    let program = "node pre(default : int) returns (pre : int) var clock, resume : int;
        let clock = default; resume = clock; last pre = 0; pre = resume + last pre tel
        node main(sensor : int) returns (current : int) let current = pre(sensor) tel";
    assert_runs(program, "main", "sensor: 1 2", "current: 1 3");
    assert_runs(program, "pre", "default: 1 2", "pre: 1 3");
}

#[test]
fn what_velus_rejects_is_rejected() {
    let node = |body: &str| format!("type t = A | B\nnode f(c : bool; x : int) returns (y : int)\nlet\n{body}\ntel");
    assert_rejected(&node("y = 1.0"), "type", 4);
    assert_rejected(&node("y = x + 1l"), "type", 4);
    assert_rejected(&node("y = (x, x)"), "type", 4);
    assert_rejected(&node("y = x when c"), "clock", 4);
    assert_rejected(&node("y = merge c (true => x when c)"), "type", 4);
    assert_rejected(&node("y = y + 1"), "causality", 4);
    assert_rejected(&node("y = last y"), "name", 4);
    assert_rejected(&node("y = z"), "name", 4);
    assert_rejected(&node("switch c | true do y = 1 | false do end"), "name", 4);
    assert_rejected(&node("var x : int; let x = 1; y = x tel"), "name", 4);
    assert_rejected(
        &node("automaton initially A state A do y = 1 until c then B state B do y = 2 unless c then A end"),
        "type",
        4,
    );
    assert_rejected(&node("y = x +"), "syntax", 5);
    let through_a_call = "type t = A\nnode d(x : int) returns (y : int) let y = 0 fby x tel\nnode f(x : int) returns (y : int) let y = d(y + x) tel";
    assert_rejected(through_a_call, "causality", 3);
}

#[test]
fn a_text_that_the_dialects_group_differently_gets_a_warning() {
    let program = "node main(x : int) returns (y : int)\nlet\n  y = -1 fby x;\ntel";
    assert_eq!(messages(program), ["warning syntax 3"]);
    assert_runs(program, "main", "x: 4 5", "y: -1 4");
    assert_runs(&format!("{program}."), "main", "x: 4 5", "y: -1 -4");
}

#[test]
fn classic_values_that_are_undefined_are_zero() {
    let program = "node Main(x: int; c: bool) returns (a, b, held: int; edge: bool);
        let
          a = pre pre x;
          b = 7 -> pre (8 -> pre x);
          held = current (x when (x > 2 and c));
          edge = false -> c and not pre(c);
          assert x > 0;
        tel.";
    assert_runs(program, "Main", "x: 1 3 5 7; c: t t f t", "a: 0 0 1 3; b: 7 8 1 3; held: 0 3 3 7; edge: f f f t");
}

#[test]
fn classic_calls_run_on_the_clock_of_their_arguments() {
    let program =
        "node Count(step: int; zero: bool) returns (n: int); let n = if zero then 0 else step + (0 -> pre n); tel
        node Main(c: bool) returns (slow, fast, kept: int);
        let
          slow = current Count((1, false) when c);
          fast = current (Count(1, false) when c);
          kept = condact<<Count, -1>>(c, 2, false);
        tel";
    assert_runs(program, "Main", "c: f t f t", "slow: 0 1 1 2; fast: 0 2 2 4; kept: -1 2 2 4");
}

#[test]
fn classic_iterators_and_boolean_operators() {
    let program = "const N = 2 + 1;
        function next(a: int) returns (b, cell: int); let b = a * 2; cell = a; tel
        function both(a, x: int) returns (b, cell: int); let b = a + x; cell = b; tel
        node Main(v: int^N) returns (total, end: int; top: int; most, one, none: bool);
        var big: bool^N; powers, sums: int^N; ignored: int;
        let
          total = red<<+, N>>(0, v);
          ignored, powers = fill<<next, N>>(1);
          end, sums = fillred<<both, N>>(ignored, map<<Lustre::times, N>>(v, powers));
          big = map<< >, N>>(v, 1^N);
          top = sums[1];
          most = boolred<<2, N, N>>(big);
          one = #(big[0], big[1], big[2]);
          none = nor(big[0], big[1]) => big[2];
        tel";
    let outputs = "total: 6 0; end: 25 8; top: 13 8; most: t f; one: f t; none: t f";
    assert_runs(program, "Main", "v[0]: 1 0; v[1]: 2 0; v[2]: 3 0", outputs);
}

#[test]
fn classic_arrays_are_defined_cell_by_cell_and_operators_apply_to_each() {
    let program = "node Add(a, b, carry: bool) returns (sum, out: bool); let sum = a xor b xor carry; out = a and b or carry and (a or b); tel
        node Adder(const n: int; a, b: bool^n) returns (s: bool^n; over: bool);
        var c: bool^(n + 1);
        let
          c[0] = false;
          (s, c[1..n]) = Add(a, b, c[0..n-1]);
          over = c[n];
        tel
        node Main(x: int) returns (w: int^3; over: bool);
        var s: bool^2;
        let
          w[0] = x;
          w[1..2] = 0^2 -> pre w[0..1] + [1, 2];
          s, over = Adder(2, [x mod 2 = 1, true], ([false] | [true])[1..0]);
        tel";
    assert_runs(program, "Main", "x: 1 2 3", "w[0]: 1 2 3; w[1]: 0 2 3; w[2]: 0 2 4; over: t f t");
}

#[test]
fn classic_structures_enumerations_and_casts() {
    let program = "type colour = enum {Red, Green}; point = struct {x: int; y: real = 1.5};
        node Main(c: colour; k: int) returns (p: point; n: int);
        var q: point;
        let
          q = point {x = k ** 2};
          p.x = q.x div 2;
          p.y = (point {q with y = real k / 2.}).y + q.y;
          n = merge c (Green -> int 2.9 when Green(c)) (Red -> k when Red(c));
        tel";
    assert_runs(program, "Main", "c: Red Green; k: 3 5", "p.x: 4 12; p.y: 3 4; n: 3 2");
}

#[test]
fn static_parameters_packages_models_and_includes() {
    let library = "model Delays needs type t; const start: t;
          provides node late(x: t) returns (y: t);
          body node late(x: t) returns (y: t); let y = start fby x; tel end
        node total<<const n: int; node op(a, b: int) returns (c: int)>>(v: int^n) returns (s: int);
        let s = with n = 1 then v[0] else op(v[0], total<<n - 1, op>>(v[1 .. n - 1])); tel";
    let program = "include \"lib/delays.lus\"
        package Ints = Delays(t = int; start = 9);
        node product = total<<3, *>>;
        package App uses Ints; body
          node main(x: int) returns (y, z: int); let y = late(x); z = product([x, 2, y]); tel
        end";
    assert_files_run(&[("m.lus", program), ("lib/delays.lus", library)], "App::main", "x: 1 2", "y: 9 1; z: 18 4");
}

#[test]
fn lustre_star_forms() {
    let program = "main node Top(i: int; c: bool) returns (a, b, d, e: int);
        var t: int^2; s: short;
        let
          t = ([10, 20] with [0] = i);
          a = (t.[i] default -1);
          s = short i;
          b = (case int s of | 0: 5 | -1: 6 | _: 7);
          d = fby(i; 2; 9);
          e = merge c (0 when not c) ({u: i, v: c}.u when c);
        tel";
    assert_runs(program, "Top", "i: 0 1 -1; c: f t t", "a: 0 20 -1; b: 5 7 6; d: 9 9 0; e: 0 1 -1");
}

#[test]
fn classic_faults_point_into_the_text() {
    let node = |body: &str| format!("node F(c: bool; x: int) returns (y: int^2);\nlet\n{body}\ntel.");
    assert_rejected(&node("y = [current x, x];"), "clock", 3);
    assert_rejected(&node("y[0] = x; y[2] = x;"), "type", 3);
    assert_rejected(&node("y[0] = x; y[0..1] = [x, x];"), "name", 3);
    assert_rejected(&node("y[0] = y[1]; y[1] = y[0];"), "causality", 3);
    assert_rejected(&node("y = F(c, x);"), "name", 3);
    assert_rejected(&node("y = [x ** x, 1];"), "syntax", 3);
    assert_rejected("function F(x: int) returns (y: int);\nlet y = 0 -> pre x; tel", "type", 2);
    assert_rejected("include \"gone.lus\"", "load", 1);
    assert_rejected("const a = b;\nconst b = a;", "name", 1);
    assert_rejected(
        "node R<<const n: int>>(x: int) returns (y: int); let y = R<<n + 1>>(x); tel\nnode M = R<<0>>;",
        "syntax",
        1,
    );
}

#[test]
fn a_package_hides_what_it_does_not_provide() {
    let program = |call: &str| {
        format!(
            "package P provides node shown(x: int) returns (y: int);
            body node hidden(x: int) returns (y: int); let y = x; tel node shown = hidden; end
            node main(x: int) returns (y: int); let y = {call}(x); tel"
        )
    };
    assert_runs(&program("P::shown"), "main", "x: 1", "y: 1");
    assert_rejected(&program("P::hidden"), "name", 3);
}

#[test]
fn a_generic_node_that_nothing_calls_has_its_names_checked() {
    let program = |cell: &str| {
        format!(
            "node ends<<type t; const n: int; node f(a, b: t) returns (c: t)>>(v: t^n) returns (y: t);
            let y = f(v[0], {cell}); tel"
        )
    };
    assert!(messages(&program("v[n - 1]")).is_empty());
    assert_rejected(&program("w[n - 1]"), "name", 2);
}

#[test]
fn a_message_about_a_clock_names_the_variable_of_the_text() {
    let scratch = Scratch::with(&[("m.lus", "node f(c : bool; x : int) returns (y : int) let y = x when c tel")]);
    let said = scratch.run(&["check", "m.lus"]).stderr;
    assert!(said.contains("`when c`"), "{said}");
}

#[test]
fn deep_nesting_is_refused() {
    let deep = format!("node f(x : int) returns (y : int) let y = {}x tel", "(".repeat(100_000));
    assert_rejected(&deep, "syntax", 1);
}
