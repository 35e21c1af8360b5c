//! `syncline convert`: a model keeps its meaning through every format.

use crate::support::Scratch;

const MODEL: &str = "\
package Tank
  const FULL: float64 = 9.5;

  -- Fills while the valve is open.
  node Main(flow: float64; clock open_valve: bool) returns (level: float64; alarm: bool; steps: int32)
  let
    level = math::Min(FULL, flow + (0.0 -> pre level));
    steps = merge(open_valve; Count(1 when open_valve); 0 when not open_valve);
    automaton Watch
      initial state Calm
        let alarm = false; tel
        until if level >= FULL restart Full;
      state Full
        let alarm = true; tel
    returns ..;
  tel

  node Count(step: int32) returns (n: int32)
  let
    n = step + fby(n; 1; 0);
  tel
end;
";
const INPUTS: &str = "flow,open_valve\n4,true\n4,false\n4,true\n4,true\n";

fn trace(scratch: &Scratch, model: &str) -> Vec<(f64, bool, i32)> {
    let csv = scratch.succeed(&["sim", model, "--root", "Tank::Main", "--inputs", "in.csv"]);
    let row = |line: &str| {
        let cells: Vec<_> = line.split(',').collect();
        (cells[0].parse().unwrap(), cells[1].parse().unwrap(), cells[2].parse().unwrap())
    };
    csv.lines().skip(1).map(row).collect()
}

#[test]
fn every_format_runs_alike() {
    let scratch = Scratch::with(&[("m.scade", MODEL), ("in.csv", INPUTS)]);
    let way = ["m.scade", "a/m.ron", "b/m.etp", "c/m.xscade", "d/m.scade"];
    for step in way.windows(2) {
        scratch.succeed(&["convert", step[0], "-o", step[1]]);
    }
    for model in way {
        assert_eq!(
            trace(&scratch, model),
            [(4.0, false, 1), (8.0, false, 0), (9.5, false, 2), (9.5, true, 3)],
            "{model}"
        );
    }
    let text = scratch.read("d/m.scade");
    assert!(text.contains("-- Fills while the valve is open.") && text.contains("n = step + fby(n; 1; 0);"), "{text}");
    assert!(text.contains("package math") && !text.contains("Max") && !text.contains("_L"), "{text}");
}

#[test]
fn exported_text_is_a_fixed_point() {
    let scratch = Scratch::with(&[("m.scade", MODEL)]);
    scratch.succeed(&["convert", "m.scade", "-o", "a.scade"]);
    scratch.succeed(&["convert", "a.scade", "-o", "b.scade"]);
    assert_eq!(scratch.read("a.scade"), scratch.read("b.scade"));
}

#[test]
fn a_model_that_does_not_check_converts() {
    let scratch = Scratch::with(&[("m.scade", "function F(x: bool) returns (y: int32) y = Gone(x) + x;")]);
    for step in [["m.scade", "m.ron"], ["m.ron", "out/m.etp"], ["out/m.etp", "back.scade"]] {
        scratch.succeed(&["convert", step[0], "-o", step[1]]);
    }
    assert!(scratch.read("back.scade").contains("Gone(x)"));
}

#[test]
fn text_with_a_syntax_error_is_not_converted() {
    let scratch = Scratch::with(&[("m.scade", "function F(x: bool) returns (y: bool) let y = x and ; tel")]);
    assert_eq!(scratch.run(&["convert", "m.scade", "-o", "m.ron"]).status, 1);
    assert!(!scratch.path("m.ron").exists());
}

#[test]
fn an_unknown_extension_is_wrong_usage() {
    assert_eq!(Scratch::with(&[("m.scade", MODEL)]).run(&["convert", "m.scade", "-o", "m.txt"]).status, 2);
}
