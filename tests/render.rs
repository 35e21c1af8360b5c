use crate::support::Scratch;

const MODEL: &str = "
package Pump
  function imported Read() returns (level: int32);
  function Low(level: int32) returns (low: bool) low = level < 10;
  function low(level: int32) returns (y: int32) y = math::Abs(level);
end;
function Con() returns (y: bool) y = true;
";

fn files(scratch: &Scratch, folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(scratch.path(folder)).unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_folder_gets_each_diagram_under_a_name_that_any_system_tells_apart() {
    let scratch = Scratch::with(&[("m.scade", MODEL)]);
    scratch.succeed(&["render", "m.scade", "-o", "out"]);
    assert_eq!(files(&scratch, "out"), ["Con_.svg", "Pump.Low.svg", "Pump.low~2.svg"]);
    let svg = scratch.read("out/Pump.Low.svg");
    assert!(svg.contains(">level</text>") && svg.contains(">&lt;</text>"), "{svg}");
}

#[test]
fn libraries_are_drawn_on_request() {
    let scratch = Scratch::with(&[("m.scade", MODEL)]);
    scratch.succeed(&["render", "m.scade", "--libraries", "-o", "out"]);
    assert!(files(&scratch, "out").contains(&"math.Abs.svg".to_owned()));
    scratch.succeed(&["render", "m.scade", "--operator", "math::Abs", "-o", "abs.svg"]);
    assert_eq!(scratch.read("abs.svg"), scratch.read("out/math.Abs.svg"));
}

#[test]
fn one_operator_goes_to_a_png_or_an_svg_in_either_theme() {
    let scratch = Scratch::with(&[("m.scade", MODEL)]);
    scratch.succeed(&["render", "m.scade", "--operator", "Pump::Low", "-o", "new/low.png"]);
    assert!(std::fs::read(scratch.path("new/low.png")).unwrap().starts_with(b"\x89PNG"));
    scratch.succeed(&["render", "m.scade", "--operator", "Pump::Low", "--theme", "dark", "-o", "low.svg"]);
    assert!(scratch.read("low.svg").contains("#191c22"));
}

#[test]
fn stored_positions_are_kept_unless_a_new_layout_is_asked_for() {
    let scratch = Scratch::with(&[("m.scade", MODEL)]);
    scratch.succeed(&["convert", "m.scade", "-o", "m.ron"]);
    scratch.write("moved.ron", scratch.read("m.ron").replace("at: Box(", "at: Box(1"));
    let picture = |arguments: &[&str]| {
        scratch.succeed(&[&["render", "--operator", "Pump::Low", "-o", "low.svg"], arguments].concat());
        scratch.read("low.svg")
    };
    assert_ne!(picture(&["moved.ron"]), picture(&["m.ron"]));
    assert_eq!(picture(&["moved.ron", "--relayout"]), picture(&["m.ron"]));
}

#[test]
fn what_cannot_be_drawn_is_refused_with_the_reason() {
    let scratch = Scratch::with(&[("m.scade", MODEL)]);
    for (arguments, status, reason) in [
        (&["--operator", "Pump::High", "-o", "x.svg"][..], 1, "no operator Pump::High"),
        (&["--operator", "Pump::Read", "-o", "x.svg"], 1, "is imported"),
        (&["--operator", "Pump::Low", "--page", "2", "-o", "x.svg"], 1, "no page 2"),
        (&["--operator", "Pump::Low", "-o", "x.pdf"], 2, ".svg or .png"),
        (&["-o", "x.svg"], 2, "--operator"),
        (&["-o", "m.scade"], 1, "cannot write m.scade"),
    ] {
        let run = scratch.run(&[&["render", "m.scade"], arguments].concat());
        assert!(run.status == status && run.stderr.contains(reason), "{arguments:?}: {}", run.stderr);
    }
    assert_eq!(files(&scratch, ""), ["m.scade"]);
}
