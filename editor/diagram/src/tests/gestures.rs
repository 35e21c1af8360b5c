use syncline_model::graph::Rotation;

use super::*;
use crate::{Bounds, Side, drag_segment, move_by, pos, reshape, simple_route, tidy};

#[test]
fn the_wires_of_a_moved_block_go_round_the_others() {
    let mut tried = 0;
    for seed in 0..120 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut drawn = Drawn::new(EVERY_CONSTRUCT, ["Arithmetic", "Temporal", "Calls"][seed as usize % 3]);
        let scene = drawn.scene();
        let blocks: Vec<&Item> = scene.items().iter().filter(|item| item.kind == ItemKind::Block).collect();
        let block = blocks[random.usize(..blocks.len())];
        let delta = pos(random.i32(-40..40) as f32, random.i32(-30..30) as f32) * 8.0;
        if scene.visible(block.bounds.translate(delta).expand(16.0)).is_empty() {
            drawn.apply(move_by(drawn.context(), &drawn.operator, drawn.page(), &[block.element], delta));
            println!("seed {seed}");
            assert_eq!(drawn.scene().item(block.element).unwrap().body, block.body.translate(delta));
            drawn.assert_faultless();
            tried += 1;
        }
    }
    assert!(tried > 30);
}

#[test]
fn a_moved_state_takes_its_content_and_its_transitions_along() {
    let mut drawn = Drawn::new(EVERY_CONSTRUCT, "Machine");
    let delta = pos(16.0, 8.0);
    let [running, slow, idle] = ["Running", "Slow", "Idle"].map(|name| drawn.showing(name));
    let stop = drawn.showing("stop");
    drawn.apply(move_by(drawn.context(), &drawn.operator, drawn.page(), &[running.element], delta));
    assert_eq!(drawn.showing("Slow").body, slow.body.translate(delta));
    assert_eq!(drawn.showing("Idle").body, idle.body);
    let path = drawn.showing("stop").path;
    assert!(path[0].distance(stop.path[0] + delta) < 0.1);
    assert!(path[path.len() - 1].distance(stop.path[stop.path.len() - 1]) < 0.1);
}

#[test]
fn the_wires_of_a_turned_block_follow_its_pins() {
    for rotation in [Rotation::Quarter, Rotation::Half, Rotation::ThreeQuarters] {
        let mut drawn = Drawn::new("function N(a, b: int32) returns (y: int32) y = a - b;", "N");
        let minus = drawn.showing("−");
        let bounds = minus.body.translate(pos(0.0, 120.0)).into();
        let geometry = Geometry::Block { bounds, rotation, mirrored: false };
        drawn.apply(reshape(drawn.context(), &drawn.operator, drawn.page(), minus.element, geometry));
        drawn.assert_faultless();
    }
}

#[test]
fn tidying_undoes_a_mess() {
    let mut drawn = Drawn::new(EVERY_CONSTRUCT, "Accumulate");
    let all: Vec<ElementId> = drawn.scene().items().iter().map(|item| item.element).collect();
    let delta = drawn.showing("pre").body.min - drawn.showing("+").body.min;
    drawn.apply(move_by(drawn.context(), &drawn.operator, drawn.page(), &[drawn.showing("+").element], delta));
    assert!(Quality::of(&drawn.scene()).overlaps > 0);
    drawn.apply(tidy(drawn.context(), &drawn.operator, drawn.page(), &all, Some(pos(400.0, 400.0))));
    drawn.assert_faultless();
    assert!(drawn.scene().bounds().unwrap().min.distance(pos(400.0, 400.0)) < 12.0);
}

#[test]
fn a_simple_route_leaves_and_enters_straight() {
    let route = |to, side| simple_route((pos(0.0, 0.0), Side::Right), (to, side));
    assert_eq!(route(pos(80.0, 0.0), Side::Left), [pos(0.0, 0.0), pos(80.0, 0.0)]);
    assert_eq!(route(pos(80.0, 40.0), Side::Left), [pos(0.0, 0.0), pos(40.0, 0.0), pos(40.0, 40.0), pos(80.0, 40.0)]);
    assert_eq!(route(pos(80.0, 40.0), Side::Top), [pos(0.0, 0.0), pos(80.0, 0.0), pos(80.0, 40.0)]);
    assert_eq!(Bounds::around(route(pos(-80.0, 0.0), Side::Left)), Bounds::between(pos(-92.0, 0.0), pos(12.0, 32.0)));
}

#[test]
fn dragging_a_straight_wire_keeps_its_ends() {
    let path = drag_segment(&[pos(0.0, 0.0), pos(90.0, 0.0)], 0, pos(40.0, 30.0));
    assert_eq!(
        path,
        [(0.0, 0.0), (12.0, 0.0), (12.0, 30.0), (78.0, 30.0), (78.0, 0.0), (90.0, 0.0)].map(|(x, y)| pos(x, y))
    );
}
