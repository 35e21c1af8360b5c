//! Drawing automata, and if and when blocks.

use egui::{Key, Pos2, vec2};
use syncline_diagram::ItemKind;

use super::User;

impl User {
    /// Drags from the border of a state, and gives the new transition its guard.
    pub fn draw_transition(&mut self, from: &str, to: Pos2, guard: &str) {
        self.press(Key::Escape);
        let body = self.body(from);
        let start = self.on_screen(body.at(if to.x > self.on_screen(body.centre()).x { 1.0 } else { 0.0 }, 0.6));
        self.drag(start, to);
        self.enter(guard);
    }

    /// A point of the empty inside of a container.
    pub fn inside(&self, name: &str) -> Pos2 {
        self.on_screen(self.body(name).at(0.3, 0.6))
    }

    /// An automaton that goes from `Off` to `On` when `go` is true.
    fn with_two_states() -> Self {
        let mut user = Self::with_new_model();
        user.insert(user.canvas(60.0, 60.0), "input go, stop: bool");
        user.insert(user.canvas(60.0, 60.0), "state Off");
        user.insert(user.inside("Off") + vec2(380.0, 0.0), "On");
        user.draw_transition("Off", user.inside("On"), "go");
        user
    }
}

#[test]
fn a_transition_is_drawn_and_set_in_place() {
    let mut user = User::with_two_states();
    user.assert_says("automaton SM1 initial state Off unless if go restart On; state On returns ..;");
    user.click("Weak");
    user.click("Resume the target");
    user.assert_says("state Off until if go resume On;");

    user.insert(user.canvas(20.0, 20.0), "signal started");
    user.select("go");
    user.press(Key::F2);
    user.write("go and not stop");
    user.press(Key::Tab);
    user.enter("emit 'started");
    user.assert_says("until if go and not stop do");
    user.assert_says("emit 'started");
    user.click("Synchro");
    user.assert_says("until synchro");
}

#[test]
fn states_are_made_initial_and_final() {
    let mut user = User::with_two_states();
    user.select("On");
    user.click("Initial");
    user.select("Off");
    user.command("Final State");
    user.assert_says("automaton SM1 final state Off unless if go restart On; initial state On");
}

#[test]
fn a_drag_to_empty_space_makes_a_state_and_priorities_can_be_swapped() {
    let mut user = User::with_two_states();
    user.draw_transition("Off", user.inside("On") + vec2(0.0, 240.0), "stop");
    user.enter("Stopped");
    user.assert_says("unless if go restart On; if stop restart Stopped;");
    assert!(user.body("SM1").encloses(user.body("Stopped")));
    user.click("Raise Priority");
    user.assert_says("unless if stop restart Stopped; if go restart On;");

    let end = *user.item("stop").path.last().unwrap();
    user.drag(user.on_screen(end), user.inside("On"));
    user.assert_says("unless if stop restart On;");
}

#[test]
fn a_fork_gets_a_second_branch() {
    let mut user = User::with_two_states();
    user.command("Add Fork");
    let fork = *user.item("go").path.last().unwrap();
    user.drag(user.on_screen(fork), user.inside("On") + vec2(0.0, 240.0));
    user.enter("stop");
    user.assert_says("unless if go if true restart On elsif stop restart State1 end;");
}

#[test]
fn a_block_dragged_into_a_state_changes_scope_and_the_state_can_have_its_own_page() {
    let mut user = User::with_two_states();
    user.insert(user.canvas(100.0, 480.0), "lamp = not stop");
    let blocks = user.items(|kind| kind == ItemKind::Block);
    let all = blocks.iter().map(|block| block.bounds).reduce(syncline_diagram::Bounds::union).unwrap().expand(10.0);
    user.drag(user.on_screen(all.min), user.on_screen(all.max));
    user.drag(user.grip("stop"), user.inside("On"));
    user.assert_says("state On let lamp = not stop; tel");
    assert!(user.body("On").encloses(user.body("lamp")));

    user.select("On");
    user.click("Page");
    assert_eq!(user.items(|kind| kind == ItemKind::Block), []);
    user.double_click_at(user.inside("On"));
    assert_eq!(user.wires().len(), 2);
    user.click("Go to SM1");
    assert_eq!(user.workspace().selected(), Some(user.item("SM1").element));
}

#[test]
fn a_longer_condition_pushes_the_branches_aside() {
    let mut user = User::with_new_model();
    user.insert(user.canvas(60.0, 60.0), "if block");
    user.double_click_at(user.grip("true"));
    user.enter("temperature > threshold");
    let label = user.item("temperature > threshold").labels[0].bounds;
    let frame = user.items(|kind| kind == ItemKind::IfBlock).remove(0);
    assert!(label.height() < 13.0, "it takes one line");
    for branch in user.items(|kind| kind == ItemKind::Action) {
        assert!(branch.body.min.x > label.max.x && frame.body.encloses(branch.body));
    }
}

#[test]
fn if_and_when_blocks_hold_equations() {
    let mut user = User::with_new_model();
    user.insert(user.canvas(60.0, 60.0), "input go: bool");
    user.insert(user.canvas(60.0, 60.0), "if block");
    user.double_click_at(user.grip("true"));
    user.enter("go");
    for (branch, text) in [(1, "y = 2"), (0, "y = 1")] {
        let action = user.items(|kind| kind == ItemKind::Action).remove(branch);
        user.insert(user.on_screen(action.body.centre()), text);
    }
    user.assert_says("if go then y = 1; else y = 2; returns ..;");

    user.ctrl(Key::A);
    user.press(Key::Delete);
    user.insert(user.canvas(60.0, 60.0), "when block");
    user.click("Add Branch");
    assert_eq!(user.items(|kind| kind == ItemKind::Case).len(), 3);
}
