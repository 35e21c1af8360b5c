use syncline_model::graph::{Display, Point, Rect, Rotation};

use super::*;
use crate::{Bounds, Form, Label, LabelKind, Part, Pos, Role, Side, Theme, move_by, pos, to_png, to_svg};

fn block(corner: Pos, size: Pos, rotation: Rotation, mirrored: bool) -> Geometry {
    Geometry::Block { bounds: Bounds::new(corner, size).into(), rotation, mirrored }
}

#[test]
fn pins_follow_mirroring_and_turning() {
    let mut drawn = Drawn::new("node N(a, b: int32) returns (y, z: int32) let y = fby(a; 2; 0); z = a - b; tel", "N");
    let mut pins = |sign, rotation, mirrored| {
        drawn.set(drawn.showing(sign).element, block(pos(0.0, 0.0), pos(60.0, 30.0), rotation, mirrored));
        drawn
            .showing(sign)
            .pins
            .iter()
            .map(|pin| (pin.position.x.round(), pin.position.y.round(), pin.side))
            .collect::<Vec<_>>()
    };
    let (input, output) = ((0.0, 15.0, Side::Left), (60.0, 15.0, Side::Right));
    assert_eq!(
        pins("fby", Rotation::None, false),
        [input, (20.0, 30.0, Side::Bottom), (40.0, 30.0, Side::Bottom), output]
    );
    assert_eq!(pins("fby", Rotation::None, true), [input, (40.0, 0.0, Side::Top), (20.0, 0.0, Side::Top), output]);
    assert_eq!(pins("−", Rotation::None, true), [(0.0, 20.0, Side::Left), (0.0, 10.0, Side::Left), output]);
    assert_eq!(
        pins("−", Rotation::Quarter, false),
        [(25.0, 45.0, Side::Bottom), (35.0, 45.0, Side::Bottom), (30.0, -15.0, Side::Top)]
    );
}

#[test]
fn hidden_inputs_are_at_the_bottom_of_a_plain_call_only() {
    let scene = Drawn::new(EVERY_CONSTRUCT, "Calls").scene();
    let sides = |caption: &dyn Fn(&[&str]) -> bool| {
        let call = scene.items().iter().find(|item| caption(&texts(item))).unwrap();
        call.pins.iter().map(|pin| pin.side).collect::<Vec<_>>()
    };
    assert_eq!(sides(&|texts| texts.first() == Some(&"Accumulate")), [Side::Left, Side::Bottom, Side::Right]);
    assert_eq!(sides(&|texts| texts.contains(&"restart")), [Side::Top, Side::Left, Side::Left, Side::Right]);
}

#[test]
fn a_net_has_a_dot_only_where_it_branches() {
    let dots = |name| {
        let scene = Drawn::new(EVERY_CONSTRUCT, name).scene();
        let wires = scene.items().iter().filter(|item| matches!(item.kind, ItemKind::Wire { .. }));
        wires.flat_map(|wire| &wire.shapes).filter(|shape| matches!(shape.form, Form::Circle { .. })).count()
    };
    assert_eq!(dots("Arithmetic"), 0);
    assert!(dots("Accumulate") > 0);
}

#[test]
fn a_transition_shows_its_kind_priority_entry_guard_and_actions() {
    let drawn = Drawn::new(EVERY_CONSTRUCT, "Machine");
    let has =
        |item: &Item, role| item.shapes.iter().any(|shape| shape.stroke.is_some_and(|stroke| stroke.role == role));
    for (role, expected) in [
        (Role::Strong, vec!["H", "1", "start and not fault"]),
        (Role::Strong, vec!["1", "fault", "/ emit 'failed;"]),
        (Role::Weak, vec!["2", "stop"]),
        (Role::Synchro, vec!["4", "synchro"]),
        (Role::FaintText, vec!["2", "else"]),
    ] {
        let item = drawn.showing(expected[expected.len() - 1]);
        assert_eq!(texts(&item), expected);
        assert!(has(&item, role));
    }
}

#[test]
fn a_straight_transition_joins_the_anchors_of_its_curves() {
    let mut drawn = Drawn::new(EVERY_CONSTRUCT, "Machine");
    let stop = drawn.showing("stop");
    let (start, end) = (stop.path[0], stop.path[stop.path.len() - 1]);
    let (corner, stale) = (start.lerp(end, 0.5) + pos(8.0, 8.0), pos(-900.0, -900.0));
    let points = [start, stale, stale, corner, stale, stale, end].map(Point::from).to_vec();
    drawn.set(
        stop.element,
        Geometry::Transition { points, polyline: true, label: Rect::default(), slash: Point::default() },
    );
    let path = drawn.showing("stop").path;
    assert!(path.len() == 3 && path[1].distance(corner) < 0.1, "{path:?}");
}

#[test]
fn a_state_shown_as_text_prints_its_equations() {
    let mut drawn = Drawn::new(EVERY_CONSTRUCT, "Machine");
    let slow = drawn.showing("Slow");
    drawn.set(slow.element, Geometry::Container { bounds: slow.body.into(), display: Display::Text });
    drawn.lay_out(Relayout::All);
    assert_eq!(texts(&drawn.showing("Slow")).concat().replace(' ', ""), "Slowpower=Accumulate(1,0);");
}

#[test]
fn a_name_with_too_little_room_gets_out_of_the_way() {
    let mut drawn =
        Drawn::new("function N(a_long_name: int32) returns (y, z: int32) let y = -a_long_name; z = 1 + y; tel", "N");
    let name = drawn.showing("a_long_name").labels[0].bounds;
    drawn.set(drawn.showing("+").element, block(name.min - pos(22.0, 16.0), pos(32.0, 48.0), Rotation::None, false));
    assert_eq!(Quality::of(&drawn.scene()).label_collisions, 0);
}

#[test]
fn hit_tests_find_the_most_particular_thing() {
    let drawn = Drawn::new(EVERY_CONSTRUCT, "Machine");
    let scene = drawn.scene();
    let hit = |at| scene.hit(at, 4.0).map(|hit| (hit.item.element, hit.part));
    let [call, slow, stop] = ["Accumulate", "Slow", "stop"].map(|text| drawn.showing(text));
    assert_eq!(hit(call.pins[0].position), Some((call.element, Part::Pin(call.pins[0]))));
    assert_eq!(hit(call.body.centre()), Some((call.element, Part::Body)));
    assert_eq!(hit(slow.body.at(0.0, 0.8)), Some((slow.element, Part::Border)));
    assert_eq!(hit(slow.body.max - pos(8.0, 8.0)), Some((slow.element, Part::Inside)));
    assert!(
        matches!(hit(stop.path[stop.path.len() / 2]), Some((element, Part::Segment(_))) if element == stop.element)
    );
    let guard = stop.labels.iter().find(|label| label.kind == LabelKind::Guard).unwrap();
    assert!(matches!(hit(guard.bounds.centre()), Some((_, Part::Label(Label { kind: LabelKind::Guard, .. })))));
    assert_eq!(scene.scope_at(call.body.centre()), Some(slow.element));
    assert_eq!(scene.scope_at(pos(-50.0, -50.0)), Some(drawn.operator.definition.tag.id));
    assert_eq!(hit(pos(-50.0, -50.0)), None);
}

#[test]
fn part_of_a_scene_looks_as_it_does_in_the_whole() {
    let drawn = Drawn::new(EVERY_CONSTRUCT, "Machine");
    for item in drawn.scene().items() {
        let part =
            Scene::build_some(drawn.context(), &drawn.operator, drawn.page(), &[item.element].into_iter().collect());
        assert_eq!(part.items(), std::slice::from_ref(item));
    }
}

#[test]
fn pictures_hold_any_text() {
    let scene = Drawn::new(EVERY_CONSTRUCT, "Machine").scene();
    let svg = to_svg(&scene, Theme::Dark, "a < b & \u{1}");
    assert!(svg.contains(">a &lt; b &amp; \u{fffd}</text>") && svg.contains(">level &gt; LIMIT</text>"));
    assert!(to_png(&Scene::default(), Theme::Light, "</text>").unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn text_stands_out_in_both_themes() {
    use Role::*;
    for theme in [Theme::Light, Theme::Dark] {
        let luminance = |role| {
            let [red, green, blue] = theme.colour(role).map(|channel| (f32::from(channel) / 255.0).powf(2.2));
            0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05
        };
        for text in [Text, FaintText, Constant, Keyword, Comment, Signal, WrapperOutline] {
            for ground in [Background, BlockFill, CallFill, FrameFill, WrapperFill] {
                let ratio = luminance(text) / luminance(ground);
                assert!(ratio.max(ratio.recip()) > 4.5, "{text:?} on {ground:?} in {theme:?}");
            }
        }
    }
}

#[test]
fn absurd_geometry_still_gives_finite_pictures() {
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut drawn = Drawn::new(EVERY_CONSTRUCT, ["Calls", "Machine", "Branches", "Temporal"][seed as usize % 4]);
        let mut number = || [0, 0, 1, -700, 3000, i32::MAX, i32::MIN][random.usize(..7)];
        for placement in Arc::make_mut(&mut drawn.operator.layout).placements.values_mut() {
            let (point, count) = (Point { x: number(), y: number() }, number().rem_euclid(9) as usize);
            match &mut placement.geometry {
                _ if number() != 0 => {}
                Geometry::Block { bounds, .. }
                | Geometry::Frame { bounds }
                | Geometry::WhenFrame { bounds, .. }
                | Geometry::Container { bounds, .. } => {
                    *bounds = Rect { x: point.x, y: point.y, width: number(), height: number() };
                }
                Geometry::Wire { points } | Geometry::Transition { points, .. } => points.resize(count, point),
                Geometry::Mark { position, label_width } => (*position, *label_width) = (point, number()),
            }
        }
        drawn.lay_out(Relayout::Missing);
        let some: Vec<ElementId> = drawn.scene().items().iter().step_by(7).map(|item| item.element).collect();
        drawn.apply(move_by(drawn.context(), &drawn.operator, drawn.page(), &some, pos(8.0, 8.0)));
        let svg = to_svg(&drawn.scene(), Theme::Light, "");
        assert!(!svg.contains("NaN") && !svg.contains("inf"), "seed {seed}");
    }
}

#[test]
fn constructors_patterns_and_changes_of_rate_have_symbols_of_their_own() {
    let text = "type Event = variant {Tap, Key(int32)};
                node N(x: int32 rate(10, 0)) returns (e: Event; n, late: int32)
                let e = Key(x /^ 3); n = (case e of | Key(k) : k | Tap : 0); late = (x *^ 2) ~> 5; tel";
    let drawn = Drawn::new(text, "N");
    drawn.assert_faultless();
    let has_fill = |text, role| drawn.showing(text).shapes.iter().any(|shape| shape.fill == Some(role));
    assert!(has_fill("Key", crate::Role::VariantFill));
    assert!(["/^ 3", "*^ 2", "~> 5"].into_iter().all(|sign| has_fill(sign, crate::Role::RateFill)));
    assert!(texts(&drawn.showing("case")).contains(&"Key(k)"));
}
