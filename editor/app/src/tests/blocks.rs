//! Drawing block diagrams.

use egui::{Event, Key, Modifiers, PointerButton, vec2};
use syncline_diagram::ItemKind;

use super::User;

const SUM: &str = "node Main(a, b, c: int32) returns (y: int32) let y = a + b; tel";
const CALLER: &str = "function Twice(x: int32; #hidden k: int32) returns (y: int32) let y = x * k; tel
                      node Main(a: int32) returns (y: int32) let y = Twice(a, 2); tel";

#[test]
fn a_typed_equation_becomes_wired_blocks_with_its_ports() {
    let mut user = User::with_new_model();
    user.insert(user.canvas(100.0, 100.0), "y = 0 -> pre y + x");
    user.assert_says("node Main(x: int32) returns (y: int32) let y = 0 -> pre y + x; tel");
    assert!(user.wires().len() >= 4);
    assert_eq!(user.errors(), [""; 0]);
}

#[test]
fn blocks_from_the_palette_are_wired_by_dragging() {
    let mut user = User::with_new_model();
    user.click("Blocks");
    user.drag(user.find("multiply"), user.canvas(400.0, 200.0));
    user.insert(user.canvas(150.0, 200.0), "x");
    // The release is a little off the pin, which pulls it.
    user.drag(user.output("x"), user.input("_ * _", 0) + vec2(-6.0, -5.0));
    user.drag(user.output("x"), user.input("_ * _", 1));
    user.drag(user.output("_ * _"), user.canvas(650.0, 220.0));
    user.enter("y");
    user.assert_says("node Main(x: int32) returns (y: int32) let y = x * x; tel");
}

#[test]
fn a_dropped_wire_is_offered_only_what_fits_its_type() {
    let mut user = User::with_diagram("node Main(a: bool) returns (p: bool; n: int32) let p = a; n = 0; tel");
    user.insert(user.canvas(60.0, 60.0), "not a");
    user.drag(user.output("not _"), user.output("not _") + vec2(150.0, 0.0));
    let labels = user.labels();
    let offers = |label: &str| labels.iter().any(|offered| offered == label);
    assert!(offers("p = …") && offers("exclusive or"));
    assert!(!offers("n = …") && !offers("multiply"));
    assert!(!user.workspace().names_at(user.item("not _").scope).iter().any(|known| known.text == "Main"));
}

#[test]
fn a_wire_is_reconnected_branched_and_reshaped() {
    let mut user = User::with_diagram(SUM);
    user.insert(user.input("_ + _", 1) + vec2(-100.0, 180.0), "pre _");
    user.drag(user.input("_ + _", 1), user.input("pre _", 0));
    user.assert_says("pre b");
    user.assert_says("a + _");

    let block = user.item("a").element;
    let of_a = user
        .wires()
        .into_iter()
        .find(|wire| matches!(wire.kind, ItemKind::Wire { source, .. } if source.element() == Some(block)));
    let path = of_a.unwrap().path;
    user.send(Event::ModifiersChanged(Modifiers::COMMAND));
    user.drag(user.on_screen(path[0].lerp(path[1], 0.5)), user.input("_ + _", 1));
    user.send(Event::ModifiersChanged(Modifiers::NONE));
    user.assert_says("y = a + a");

    let (meaning, level) = (user.scade(), user.output("_ + _"));
    let middle = level.lerp(user.input("y", 0), 0.5);
    user.drag(middle, middle - vec2(0.0, 80.0));
    assert!(
        user.wires()
            .iter()
            .flat_map(|wire| &wire.path)
            .any(|&at| (user.on_screen(at).y - (level.y - 80.0)).abs() < 8.0)
    );
    assert_eq!(user.scade(), meaning);
}

#[test]
fn a_block_dropped_on_a_wire_is_spliced_in() {
    let mut user = User::with_diagram(SUM);
    user.move_by("y", vec2(160.0, 0.0));
    user.insert(user.canvas(60.0, 60.0), "negate");
    user.drag(user.grip("-_"), user.output("_ + _").lerp(user.input("y", 0), 0.5));
    user.assert_says("y = -(a + b)");
}

#[test]
fn a_move_is_one_step_that_wires_follow_and_escape_cancels() {
    let mut user = User::with_diagram(SUM);
    let (before, start) = (user.stored(), user.grip("_ + _"));
    user.hold(&[start, start + vec2(30.0, 120.0)]);
    user.press(Key::Escape);
    user.button(start + vec2(30.0, 120.0), PointerButton::Primary, false);
    assert_eq!(user.stored(), before);

    user.move_by("_ + _", vec2(30.0, 120.0));
    assert!(user.grip("_ + _").distance(start + vec2(30.0, 120.0)) < 12.0);
    let scene = &user.workspace().sheet().unwrap().scene;
    for wire in user.wires() {
        let ItemKind::Wire { source, target } = wire.kind else { continue };
        assert!(wire.path[0].distance(scene.pin(source).unwrap().position) < 0.5);
        assert!(wire.path[wire.path.len() - 1].distance(scene.pin(target).unwrap().position) < 0.5);
    }
    let moved = user.stored();
    user.ctrl(Key::Z);
    assert_eq!(user.stored(), before);
    user.ctrl(Key::Y);
    assert_eq!(user.stored(), moved);
}

#[test]
fn a_guide_straightens_a_wire() {
    let mut user = User::with_diagram(SUM);
    user.move_by("y", vec2(90.0, 100.0));
    let rise = user.output("_ + _").y - user.input("y", 0).y;
    user.move_by("y", vec2(0.0, rise + 8.0));
    assert!((user.input("y", 0).y - user.output("_ + _").y).abs() < 0.1);
}

#[test]
fn pins_are_added_removed_and_given_values() {
    let mut user = User::with_diagram(SUM);
    user.select("_ + _");
    user.click("Add Pin");
    user.double_click_at(user.input("_ + _ + _", 2));
    user.enter("7");
    user.assert_says("y = a + b + 7");
    user.ctrl(Key::OpenBracket);
    user.assert_says("y = a + b;");
}

#[test]
fn a_call_gets_its_hidden_input_and_wrappers() {
    let mut user = User::with_diagram(CALLER);
    user.select("Twice(_, 2)");
    user.fill("k", "3");
    user.assert_says("y = Twice(a, 3)");
    for (command, text) in [
        ("Wrap in restart", "(restart Twice every"),
        ("Wrap in activate", "(activate Twice every"),
        ("Wrap in map", "(map Twice"),
    ] {
        user.command(command);
        user.assert_says(text);
        user.command("Unwrap");
        user.assert_says("y = Twice(a, 3)");
    }
}

#[test]
fn a_band_selects_and_the_selection_is_duplicated_and_deleted() {
    let mut user = User::with_diagram(SUM);
    let inputs = user.body("a").union(user.body("b")).expand(12.0);
    user.drag(user.on_screen(inputs.min), user.on_screen(inputs.max));
    assert_eq!(user.workspace().selection.len(), 2);
    user.ctrl(Key::D);
    assert_eq!(user.items(|kind| kind == ItemKind::Block).len(), 6);
    user.press(Key::Delete);
    user.assert_says("let y = a + b; tel");
    user.ctrl(Key::A);
    user.press(Key::Delete);
    assert_eq!(user.items(|_| true), []);
}

#[test]
fn a_block_is_resized_and_flipped_from_its_context_menu() {
    let mut user = User::with_diagram(CALLER);
    let before = user.body("Twice(_, 2)");
    user.select("Twice(_, 2)");
    let corner = user.on_screen(before.max) + vec2(4.0, 4.0);
    user.drag(corner, corner + vec2(0.0, 60.0));
    assert!(user.body("Twice(_, 2)").height() > before.height() + 30.0);

    user.click_with(user.grip("Twice(_, 2)"), PointerButton::Secondary);
    user.click("Flip");
    assert!(user.output("Twice(_, 2)").x < user.input("Twice(_, 2)", 0).x);
}

#[test]
fn a_note_is_written_in_place() {
    let mut user = User::with_new_model();
    user.click_with(user.canvas(200.0, 200.0), PointerButton::Secondary);
    user.click("Insert Note");
    user.enter("Mind the gap");
    assert_eq!(user.item("Mind the gap").kind, ItemKind::Note);
}

#[test]
fn the_clipboard_holds_scade_and_pastes_into_another_operator() {
    let mut user = User::with_diagram(SUM);
    user.ctrl(Key::A);
    user.send(Event::Cut);
    user.settle();
    assert_eq!(user.clipboard.trim(), "y = a + b;");
    assert_eq!(user.items(|_| true), []);

    user.command("New Operator");
    user.enter("Other");
    user.point(user.canvas(100.0, 100.0));
    user.send(Event::Paste(user.clipboard.clone()));
    user.point(user.canvas(100.0, 400.0));
    user.send(Event::Paste("z = not w;".into()));
    user.settle();
    assert_eq!((user.shown_operator(), user.wires().len()), ("Other", 4));
    user.assert_says("y = a + b; z = not w;");
}

#[test]
fn a_selection_is_extracted_into_an_operator() {
    let mut user = User::with_diagram(SUM);
    user.select("_ + _");
    user.ctrl(Key::E);
    user.enter("Sum");
    user.assert_says("y = Sum(");
    user.assert_says("= a + b;");
    assert_eq!(user.errors(), [""; 0]);
    user.double_click_at(user.grip("Sum(_, _)"));
    assert_eq!((user.shown_operator(), user.wires().len()), ("Sum", 3));
}

#[test]
fn tidy_puts_sources_left_of_their_readers() {
    let mut user = User::with_diagram(SUM);
    user.move_by("a", vec2(380.0, 150.0));
    assert!(user.body("a").min.x > user.body("_ + _").max.x);
    user.press(Key::Escape);
    user.ctrl(Key::T);
    assert!(user.body("a").max.x < user.body("_ + _").min.x);
}

#[test]
fn the_wheel_zooms_about_the_pointer_and_fit_shows_all() {
    let mut user = User::with_diagram(SUM);
    let (fitted, at) = (user.grip("y"), user.grip("a"));
    user.point(at);
    user.send(Event::Zoom(2.0));
    assert!(user.grip("a").distance(at) < 0.5);
    assert!((user.grip("y").distance(at) - 2.0 * fitted.distance(at)).abs() < 0.5);
    user.ctrl(Key::Num0);
    assert!(user.grip("y").distance(fitted) < 0.5);
}

#[test]
fn a_pane_that_opens_hides_nothing_of_a_page_that_was_all_in_view() {
    let mut user = User::with_new_model();
    user.insert(user.canvas(750.0, 560.0), "y = x + 1");
    user.click("Scade");
    user.command("Simulation");
    let view = user.session().canvas.view().unwrap();
    assert!(view.shown().encloses(user.workspace().sheet().unwrap().scene.bounds().unwrap()));
}

#[test]
fn resting_on_a_wire_tells_its_type_and_clock() {
    let mut user =
        User::with_diagram("node Main(clock c: bool; a: uint8) returns (y: uint8 when c) let y = a when c; tel");
    user.point(user.input("y", 0) - vec2(14.0, 0.0));
    user.wait(0.6);
    assert!(user.sees("uint8") && user.sees("clock: c"), "{:?}", user.labels());
}

#[test]
fn a_causality_loop_is_marked_and_a_click_in_the_list_goes_there() {
    let mut user = User::with_new_model();
    user.insert(user.canvas(100.0, 100.0), "y = (y + 1) * x");
    let analysis = user.workspace().analysis().unwrap();
    let is_marked = |text| analysis.is_on_loop(user.item(text).element.into());
    assert!(is_marked("_ + 1") && is_marked("_ * _") && !is_marked("x"));

    user.command("New Operator");
    user.press(Key::Enter);
    user.click(&analysis.problems[0].diagnostic.message);
    assert_eq!(user.shown_operator(), "Main");
    assert!(analysis.is_on_loop(user.workspace().selected().unwrap().into()));
}

#[test]
fn every_block_of_the_palette_can_be_inserted() {
    let mut user = User::with_new_model();
    for block in crate::canvas::library::GROUPS.iter().flat_map(|group| group.blocks) {
        let session = user.session_mut();
        session.canvas.insert(&block.insertion(), &mut session.workspace);
        session.finish_typing();
        assert!(!user.items(|_| true).is_empty(), "{} is refused", block.name);
        let session = user.session_mut();
        session.run(crate::commands::ModelCommand::Undo.into());
    }
}

#[test]
fn an_idle_window_asks_for_no_frame() {
    let mut user = User::with_diagram(SUM);
    user.select("_ + _");
    user.wait(2.0);
    assert_eq!(user.harness.output().viewport_output[&egui::ViewportId::ROOT].repaint_delay, std::time::Duration::MAX);
}
