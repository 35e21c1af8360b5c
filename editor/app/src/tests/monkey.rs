//! Seeded random gestures. `MONKEY_RUNS=50 cargo test -p syncline-app monkey` tries more of them.

use egui::{Key, PointerButton, Pos2, vec2};
use syncline_model::storage;

use super::User;
use crate::commands::{CanvasCommand, Command, ModelCommand, Status};

const MODEL: &str = "function Twice(x: int32) returns (y: int32) y = x * 2;
    node Main(a, b: int32; go: bool) returns (y, z: int32) let
      y = 0 -> Twice(pre y) + a;
      automaton
        initial state Off unless if go restart On; z = b;
        state On activate if a > b then z = a; else z = b; returns ..; until if not go resume Off;
      returns ..;
    tel";

const TEXTS: &[&str] =
    &["a", "y", "pre _", "w = a + b", "state Other", "Twice", "if block", "when block", "é (", "true", "note x"];

/// A pin, a corner, the middle or the border of some item in view, or else any point.
fn some_point(user: &User, random: &mut fastrand::Rng) -> Pos2 {
    let area = user.session().canvas.view().unwrap().rect.shrink(20.0);
    let items = user.items(|_| true);
    let aimed = random.choice(&items).filter(|_| random.u8(..5) > 0).map(|item| {
        let shares = [(0.5, 0.5), (1.0, 1.0), (1.0, 0.5), (0.7, 0.05)].map(|(x, y)| item.body.at(x, y));
        let points: Vec<_> =
            item.pins.iter().map(|pin| pin.position).chain(item.path.iter().copied()).chain(shares).collect();
        user.on_screen(points[random.usize(..points.len())])
    });
    aimed.filter(|&at| area.contains(at)).unwrap_or_else(|| area.lerp_inside(vec2(random.f32(), random.f32() * 0.85)))
}

/// The first step, which drew the operator, stays.
fn can_undo(user: &User) -> bool {
    user.workspace().document.history.undo_label().is_some_and(|label| label != "Convert to Diagram")
}

fn act(user: &mut User, random: &mut fastrand::Rng) {
    let (at, text) = (some_point(user, random), TEXTS[random.usize(..TEXTS.len())]);
    match random.u8(..8) {
        0..3 => user.drag(at, some_point(user, random)),
        3 => user.point(at),
        _ => {
            user.click_with(at, PointerButton::Primary);
            let is_wanted = |command: &Command| {
                use {CanvasCommand::*, ModelCommand::*};
                matches!(
                    command,
                    Command::Selection(_) | Command::Model(Delete | Undo) | Command::Canvas(Duplicate | EditInPlace)
                ) && user.editor().status(*command) != Status::Disabled
            };
            let mut commands: Vec<_> = Command::all().filter(is_wanted).collect();
            commands.retain(|&command| command != ModelCommand::Undo.into() || can_undo(user));
            user.workspace_mut().commands.extend(random.choice(commands));
            user.settle();
        }
    }
    if random.bool() {
        user.enter(text);
    }
    user.press(Key::Escape);
}

#[test]
fn random_gestures_break_nothing_and_are_all_undone() {
    let runs = std::env::var("MONKEY_RUNS").map_or(1, |runs| runs.parse().unwrap());
    for seed in 0..runs {
        let (mut user, mut random) = (User::with_diagram(MODEL), fastrand::Rng::with_seed(seed));
        let (first, operator) = (user.stored(), user.workspace().operator_id().unwrap());
        for step in 0..40 {
            act(&mut user, &mut random);
            assert!(!user.sees("nternal error"), "seed {seed}, step {step}: {:?}", user.labels());
            user.workspace_mut().open(operator);
            user.settle();
            let path = user.path("copy.ron");
            std::fs::write(&path, user.stored()).unwrap();
            let reloaded = syncline_importer::load(std::slice::from_ref(&path), &Default::default()).model;
            assert_eq!(storage::write(&reloaded, &path), user.stored(), "seed {seed}, step {step}");
        }
        while can_undo(&user) {
            user.workspace_mut().run(ModelCommand::Undo);
        }
        assert_eq!(user.stored(), first, "seed {seed}");
    }
}
