//! The window, the tree and the tables.

use egui::{Key, Modifiers, PointerButton};

use super::User;
use crate::samples::Sample;

const MODEL: &str = "const GAIN: int32 = 3;
    function Mix(p, q: int32) returns (r: int32) let r = p * GAIN - q; tel
    node Main(a, b: int32) returns (y: int32) let y = Mix(a, b); tel";

#[test]
fn each_sample_opens_from_the_start_page_without_an_error() {
    let mut user = User::new();
    assert!(!Sample::all().is_empty());
    for sample in Sample::all() {
        user.click(&sample.title());
        let name = user.workspace().document.name();
        assert!(user.workspace().operator().is_some(), "{sample:?}");
        assert_eq!(user.errors(), [""; 0], "{sample:?}");
        user.command("Close Model");
        assert!(user.sees(&name), "it is among the recent files");
    }
}

#[test]
fn declarations_are_made_renamed_moved_and_deleted() {
    let mut user = User::with_diagram(MODEL);
    user.command("New Package");
    user.enter("Tools");
    user.drag(user.find("Mix"), user.find_first("Tools"));
    user.assert_says("y = Tools::Mix(a, b)");

    user.command("Tools::Mix");
    user.fill("Name", "Blend");
    user.assert_says("y = Tools::Blend(a, b)");
    assert_eq!(user.errors(), [""; 0]);

    user.click_with(user.find_first("Blend"), PointerButton::Secondary);
    user.click("Delete");
    assert_eq!(user.errors().len(), 1);
    user.ctrl(Key::Z);
    assert_eq!(user.errors(), [""; 0]);
}

#[test]
fn tables_edit_types_constants_and_sensors() {
    let mut user = User::with_diagram(MODEL);
    user.click("GAIN");
    user.fill("Value of GAIN", "5");
    user.fill("Name of GAIN", "K");
    user.click("Add type");
    user.write("Mode");
    user.press(Key::Tab);
    user.enter("enum {Slow, Fast}");
    user.click("Add sensor");
    user.enter("mode");
    user.fill("Type of mode", "Mode");
    for text in ["K: int32 = 5;", "p * K - q", "Mode = enum {Slow, Fast};", "mode: Mode;"] {
        user.assert_says(text);
    }
}

#[test]
fn a_field_that_is_scrolled_out_of_view_keeps_what_was_typed() {
    let constants: String = (0..100).map(|index| format!("const K{index}: int32 = 0;")).collect();
    let mut user = User::with_text(&format!("{MODEL} {constants}"));
    let scroll_away_and_enter = |user: &mut User, field: &str| {
        user.point(user.find(field));
        let (unit, phase) = (egui::MouseWheelUnit::Point, egui::TouchPhase::Move);
        let (delta, source) = (egui::vec2(0.0, -1500.0), egui::MouseWheelSource::Wheel);
        user.send(egui::Event::MouseWheel { unit, delta, phase, source, modifiers: Modifiers::NONE });
        user.wait(1.0);
        assert!(user.rect(field).bottom() < 0.0);
        user.press(Key::Enter);
    };
    user.command("New Package");
    user.write("Tools");
    scroll_away_and_enter(&mut user, "New name");
    user.assert_says("package Tools");

    user.command("GAIN");
    user.click("Value of GAIN");
    user.ctrl(Key::A);
    user.write("42");
    scroll_away_and_enter(&mut user, "Value of GAIN");
    user.assert_says("GAIN: int32 = 42");
}

#[test]
fn a_change_of_ports_keeps_the_wires_of_calls() {
    let mut user = User::with_diagram(MODEL);
    user.click("Mix");
    user.click("Variables");
    user.click("Move q up");
    user.click("Add input");
    user.enter("bias");
    user.assert_says("y = Mix(b, a, _)");
    user.click("Delete bias");
    user.fill("Default of r", "0");
    user.fill("Last of r", "1");
    user.assert_says("r: int32 default = 0 last = 1");
    user.assert_says("y = Mix(b, a)");
}

#[test]
fn definitions_and_uses_are_found_and_the_way_is_retraced() {
    let mut user = User::with_diagram(MODEL);
    user.select("Mix(_, _)");
    user.press(Key::F12);
    assert_eq!(user.shown_operator(), "Mix");
    user.keys(Modifiers::ALT, Key::ArrowLeft);
    assert_eq!(user.shown_operator(), "Main");
    user.click("Forward");
    assert_eq!(user.shown_operator(), "Mix");

    user.keys(Modifiers::SHIFT, Key::F12);
    assert!(user.sees("1 use of Mix"));
    let row = user.labels().into_iter().find(|label| label.contains("operator Main")).unwrap();
    user.click(&row);
    assert_eq!(user.workspace().selected(), Some(user.item("Mix(_, _)").element));
}

#[test]
fn the_tree_is_searched_with_its_libraries() {
    let mut user = User::with_diagram(MODEL);
    user.click("Search the project");
    user.write("abs");
    assert!(!user.sees("GAIN"));
    user.drag(user.find("Abs"), user.canvas(80.0, 80.0));
    user.assert_says("math::Abs(_)");
}

#[test]
fn the_arrangement_and_the_theme_are_remembered() {
    let mut user = User::with_new_model();
    user.click("Scade");
    user.click("View");
    user.click("Light Theme");
    user.ctrl(Key::J);
    let stored = serde_json::to_string(user.editor().preferences()).unwrap();

    let mut next = User::new();
    let editor = next.harness.state_mut().take().unwrap().with_preferences(serde_json::from_str(&stored).unwrap());
    *next.harness.state_mut() = Some(editor);
    next.click("New Model");
    assert!(next.sees("Scade text") && !next.sees("No problems"));
    assert_eq!(next.harness.ctx.theme(), egui::Theme::Light);
}
