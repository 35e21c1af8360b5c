//! Rates in Scade text and in diagrams.

use super::{columns, scade};

#[test]
fn each_operator_gives_its_values_at_its_dates() {
    let model = scade(
        "const PERIOD: int32 = 5;
        node main(x: int32 rate(2 * PERIOD, 0)) returns (slow, fast, late, half, rest, more: int32)
        let
          slow = x /^ 2; fast = x *^ 2; late = x ~> 25; half = x ~> 1/2;
          rest = (tail of x); more = (0 before x ~> 10);
        tel",
    );
    model.assert_runs_in_every_format(
        &["x 1 - 2 - 3 - 4 -"],
        &[
            "slow 1 - - - 3 - - -",
            "fast 1 1 2 2 3 3 4 4",
            "late - - - - - 1 - 2",
            "half - 1 - 2 - 3 - 4",
            "rest - - 2 - 3 - 4 -",
            "more 0 - 1 - 2 - 3 -",
        ],
    );
}

#[test]
fn an_input_is_read_in_its_own_ticks_only() {
    let model = scade(
        "node main(x: int32 rate(20, 10); y: int32 rate(10, 0)) returns (a, b: int32) let a = x *^ 2; b = y; tel",
    );
    model.assert_runs(&["x 9 1 9 2 9", "y 1 2 3 4 5"], &["a - 1 1 2 2", "b 1 2 3 4 5"]);
}

#[test]
fn an_ordinary_operator_runs_at_the_rate_of_its_arguments() {
    let model = scade(
        "node Sum(x: int32) returns (total: int32) total = x + (0 -> pre total);
        node main(x: int32 rate(10, 0)) returns (all, some: int32) let all = Sum(x); some = Sum(x /^ 2); tel",
    );
    model.assert_runs(&["x 1 2 3 4 5"], &["all 1 3 6 10 15", "some 1 - 4 - 9"]);
}

#[test]
fn an_operator_with_rates_may_be_generic_and_in_another_package() {
    let model = scade(
        "package Signal
          const GAIN: int8 = 2;
          function Scale(x: 'T) returns (y: 'T) where 'T numeric y = x * (GAIN : 'T);
          node Thin<<N>>(x: 'T) returns (y: 'T^2) where 'T numeric y = (Scale(x /^ N) *^ N) ^ 2;
        end;
        node main(x: int32 rate(10, 0); GAIN: float64 rate(20, 0)) returns (a: int32; b: float64)
        let a = (Signal::Thin <<3>>)(x)[0]; b = (Signal::Thin <<2>>)(GAIN)[1]; tel",
    );
    model
        .assert_runs_in_every_format(&["x 1 2 3 4 5", "GAIN 0.25 - 0.5 - 0.75"], &["a 2 2 2 8 8", "b 0.5 - 0.5 - 1.5"]);
}

#[test]
fn rates_are_inferred_against_the_flow_of_data() {
    let model = scade(
        "node main(goal: int32 rate(40, 0)) returns (plant: int32)
        var command: int32;
        let command = goal - plant /^ 4; plant = fby(plant; 1; 0) + fby(command; 1; 0) *^ 4; tel",
    );
    model.assert_clocks(&[("plant", "(10,0)"), ("command", "(40,0)")]);
    model.assert_runs(&["goal 1"], &["plant 0 0 0 0 1 2 3 4 4 4"]);
}

#[test]
fn a_shift_that_is_brought_back_is_a_delay() {
    let model = scade("node main(x: int32 rate(10, 0)) returns (sum: int32) sum = x + (0 before sum ~> 4 ~> 6);");
    model.assert_runs(&["x 1 - - - - 2 - - - - 3"], &["sum 1 - - - - 3 - - - - 6"]);
}

#[test]
fn structures_arrays_and_lists_change_rate() {
    let model = scade(
        "type Side = enum { Left, Right };
        type Reading = {side: Side, span: float32^2};
        function Split(x: int32) returns (even: bool; half: int32) let even = x mod 2 = 0; half = x / 2; tel
        node main(x: int32 rate(20, 0)) returns (side: Side; even: bool; half: int32)
        var reading: Reading;
        let
          reading = {side: if x > 2 then Right else Left, span: (x : float32) ^ 2} ~> 10;
          side = reading.side;
          even, half = Split(x) *^ 2;
        tel",
    );
    model.assert_runs_in_every_format(
        &["x 2 - 5 -"],
        &["side - Left - Right", "even true true false false", "half 1 1 2 2"],
    );
}

#[test]
fn an_operator_with_clocked_ports_is_called_at_a_rate() {
    let model = scade(
        "function Fill(clock ok: bool; x: int32 when ok) returns (y: int32) y = merge(ok; x; 0);
        node main(ok: bool rate(20, 0); x: int32 rate(10, 0)) returns (y: int32) y = Fill(ok, x when ok);",
    );
    model.assert_runs(&["ok true - false -", "x 1 2 3 4"], &["y 1 2 0 0"]);
}

#[test]
fn an_assertion_is_tested_in_the_ticks_of_its_flow() {
    let model = scade("node main(x: int32 rate(10, 0)) returns (y: int32) let y = x; assume small: x /^ 2 < 5; tel");
    for (inputs, status) in [("x\n1\n9\n1\n", 0), ("x\n1\n1\n9\n", 1)] {
        model.scratch.write("in.csv", inputs);
        assert_eq!(
            model.scratch.run(&["sim", model.file, "--root", "main", "--inputs", "in.csv", "--deny-faults"]).status,
            status
        );
    }
}

#[test]
fn a_drawn_model_keeps_its_rates_and_its_export_has_none() {
    let model = scade(
        "function imported Law(x: int32) returns (y: int32) wcet 3;
        node main(x: int32 rate(10, 0)) returns (y: int32 due 5) y = Law(x /^ 2) ~> 10;",
    );
    model.scratch.succeed(&["convert", model.file, "-o", "drawn.ron"]);
    model.scratch.succeed(&["render", "drawn.ron", "--operator", "main", "-o", "main.svg"]);
    assert!(model.scratch.read("main.svg").contains("<svg"));
    assert!(model.scratch.succeed(&["check", "drawn.ron", "--rates"]).contains("y: (20,10)"));
    model.scratch.succeed(&["convert", "drawn.ron", "-o", "plain.xscade"]);
    model.scratch.succeed(&["convert", "plain.xscade", "-o", "plain.scade"]);
    let plain = model.scratch.read("plain.scade");
    assert!(!["rate(", "/^", "~>", " due ", "wcet"].iter().any(|word| plain.contains(word)), "{plain}");
    assert!(!model.scratch.read("plain.xscade").contains("TextExpression"));
    assert_eq!(model.scratch.succeed(&["check", "plain.xscade", "--rates"]), "");
}

#[test]
fn inner_flows_keep_their_names_in_a_simulation() {
    let model = scade(
        "node main(x: int32 rate(10, 0)) returns (y: int32) var slow: int32; let slow = x /^ 2; y = slow *^ 2; tel",
    );
    model.scratch.write("in.csv", "x\n1\n2\n3\n");
    let trace = model.scratch.succeed(&["sim", model.file, "--root", "main", "--inputs", "in.csv", "--probe", "slow"]);
    assert_eq!(columns(&trace), ["y 1 1 3", "slow 1 - 3"]);
}

#[test]
fn variants_change_rate_and_are_matched_through_views() {
    let model = scade(
        "type Option<<'T>> = variant {Some('T), None};
        type Order = variant {Climb(int32), Turn(int32, bool)};
        node Late(x: Option<<'T>>) returns (y: Option<<'T>>) y = x ~> 10;
        node main(order: Order rate(20, 0); n: int32 rate(10, 0)) returns (y, z: int32)
        let
          activate when order match | Climb(step): y = n * (step *^ 2); | Turn(n, true): y = n *^ 2; | _: y = 0; returns ..;
          z = (case Late(Some(order *^ 2)) of | Some(Climb(n)): n | _: -1) + (n ~> 10);
        tel",
    );
    model.assert_runs(
        &["order Climb(2) - \"Turn(7,true)\" - \"Turn(7,false)\"", "n 1 2 3 4 5"],
        &["y 2 4 7 7 0", "z - 3 4 2 3"],
    );
    model.scratch.succeed(&["convert", model.file, "-o", "plain.xscade"]);
    model.scratch.succeed(&["check", "plain.xscade", "--root", "main"]);
}
