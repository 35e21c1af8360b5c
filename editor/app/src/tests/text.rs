//! Operators as text.

use egui::{Key, vec2};

use super::User;

const MODEL: &str = "node Main(speed: int32) returns (y: int32)\nlet\n  y = speed + 1;\ntel";

#[test]
fn an_operator_goes_from_text_to_a_diagram_and_back() {
    let mut user = User::with_text(MODEL);
    let text = user.scade();
    assert!(user.workspace().sheet().is_none());
    user.click("Switch Between Diagram and Text");
    assert_eq!(user.wires().len(), 2);
    user.click("Switch Between Diagram and Text");
    assert!(user.workspace().sheet().is_none());
    assert_eq!(user.scade(), text);
}

#[test]
fn typed_text_is_completed_and_its_errors_show_on_their_line() {
    let mut user = User::with_text(MODEL);
    user.click("Operator text");
    user.ctrl(Key::A);
    user.write("let\n  y = true; tel");
    assert!(user.sees("Line 2: "), "{:?}", user.labels());

    user.ctrl(Key::A);
    user.write("let y = 2 * spe");
    user.press(Key::Tab);
    user.write("; tel");
    user.assert_says("y = 2 * speed;");
    assert!(!user.sees("Line "));
}

#[test]
fn a_file_with_a_syntax_error_is_shown_but_neither_run_nor_overwritten() {
    let text = MODEL.replace("+ 1", "+ 1 1");
    let mut user = User::with_text(&text);
    user.assert_sees("Read only");
    user.press(Key::F10);
    assert!(!user.sees("y is"));
    user.ctrl(Key::S);
    user.assert_sees("Not saved");
    assert_eq!(std::fs::read_to_string(user.path("model.scade")).unwrap(), text);
}

#[test]
fn a_click_in_the_live_text_selects_the_block() {
    let mut user = User::with_diagram(MODEL);
    user.click("Scade");
    let corner = user.rect("Scade text").min;
    // `speed`, on the third line.
    user.click_at(corner + vec2((5.0 + 8.5) * 7.53, 6.0 + 2.5 * 18.0));
    assert_eq!(user.workspace().selected(), Some(user.item("speed").element));

    user.select("_ + 1");
    assert_eq!(user.marked_shapes()[0].0, "speed + 1");
}
