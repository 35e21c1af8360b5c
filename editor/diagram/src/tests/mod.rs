mod gestures;
mod layout;
mod scenes;

use std::sync::Arc;

use syncline_model::convert::{Style, open_text_unit};
use syncline_model::graph::{Catalog, Element, Geometry, Model, Operator, Placement, Tag, Unit, UnitContent};
use syncline_model::{ElementId, FileId, Name, syntax};

use crate::quality::Quality;
use crate::{Context, Item, ItemKind, Placements, Relayout, Scene, lay_out, pages};

const EVERY_CONSTRUCT: &str = include_str!("every_construct.scade");

/// One operator of a text, drawn and laid out.
struct Drawn {
    catalog: Catalog,
    operator: Operator,
}

impl Drawn {
    fn new(text: &str, name: &str) -> Self {
        let source = FileId::fresh();
        let (file, errors) = syntax::parse_file(text, source);
        assert!(errors.is_empty(), "{errors:?} in {text}");
        let content = UnitContent::Text { source, parsed: Arc::new(file) };
        let unit = Unit {
            tag: Tag::new(ElementId(1)),
            path: "test".into(),
            dialect: Default::default(),
            content,
            notes: Vec::new(),
        };
        let mut model = Model { units: vec![unit], ..Model::default() };
        let catalog = Catalog::new(&model);
        open_text_unit(&mut model.units[0], &catalog, Style::Blocks);
        let mut drawn = Self { operator: model.operator_at(name).unwrap().operator.clone(), catalog };
        drawn.lay_out(Relayout::Missing);
        drawn
    }

    fn context(&self) -> Context<'_> {
        Context::new(&self.catalog, Name::default())
    }

    fn lay_out(&mut self, extent: Relayout) {
        lay_out(Context::new(&self.catalog, Name::default()), &mut self.operator, extent);
    }

    fn page(&self) -> ElementId {
        pages(&self.operator.definition)[0].diagram
    }

    fn scene(&self) -> Scene {
        Scene::build(self.context(), &self.operator, self.page())
    }

    fn scenes(&self) -> Vec<Scene> {
        pages(&self.operator.definition)
            .iter()
            .map(|page| Scene::build(self.context(), &self.operator, page.diagram))
            .collect()
    }

    fn apply(&mut self, placements: Placements) {
        Arc::make_mut(&mut self.operator.layout).placements.extend(placements);
    }

    fn set(&mut self, element: ElementId, geometry: Geometry) {
        self.apply(vec![(element, Placement { diagram: self.page(), geometry })]);
    }

    /// The first item that shows `text`.
    fn showing(&self, text: &str) -> Item {
        let scene = self.scene();
        scene.items().iter().find(|item| texts(item).contains(&text)).unwrap_or_else(|| panic!("no {text}")).clone()
    }

    /// Every block, wire, state and transition is on a page, but for the actions of transitions, which are text.
    #[track_caller]
    fn assert_complete(&self) {
        let scenes = self.scenes();
        let is_shown = |id| scenes.iter().any(|scene| scene.item(id).is_some());
        let mut in_label = Vec::new();
        self.operator.definition.for_each_element(&mut |element, _| match element {
            Element::Transition { .. } => {
                assert!(is_shown(element.tag().id));
                element.visit(&mut |inner, _| in_label.push(inner.tag().id));
            }
            Element::Block(_) | Element::Wire(_) | Element::State(_) | Element::Decision(_) | Element::Case(_) => {
                assert!(is_shown(element.tag().id) || in_label.contains(&element.tag().id), "{element:?} is missing");
            }
            _ => {}
        });
    }

    #[track_caller]
    fn assert_faultless(&self) {
        self.assert_complete();
        for scene in self.scenes() {
            let quality = Quality::of(&scene);
            assert_eq!(quality.faults(), 0, "{quality:?}");
            assert_wires_are_square_and_land(&scene);
        }
    }
}

fn texts(item: &Item) -> Vec<&str> {
    item.texts().map(|text| text.text.as_str()).collect()
}

#[track_caller]
fn assert_wires_are_square_and_land(scene: &Scene) {
    for item in scene.items() {
        let ItemKind::Wire { source, target } = item.kind else { continue };
        assert_eq!(item.path.first(), Some(&scene.pin(source).unwrap().position));
        assert_eq!(item.path.last(), Some(&scene.pin(target).unwrap().position));
        for step in item.path.windows(2).map(|piece| piece[1] - piece[0]) {
            assert!(step.x.abs().min(step.y.abs()) < 0.2, "slanted wire {:?}", item.path);
        }
    }
}
