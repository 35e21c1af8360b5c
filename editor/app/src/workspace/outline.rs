//! The declarations of a model as one flat list, for the tree, the palette and the tabs.

use rustc_hash::FxHashMap;
use syncline_model::graph::{Body, Declaration, Model, Unit, UnitContent, qualify};
use syncline_model::{ElementId, Name, Place, ast};

use crate::theme::Colors;
use crate::widgets::{Icon, icons};

#[derive(Default)]
pub struct Outline {
    /// Each entry comes before those inside it. The model's own come before the libraries.
    pub entries: Vec<Entry>,
    by_id: FxHashMap<ElementId, usize>,
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// An element, or a span in a library that is only text.
    pub place: Place,
    pub kind: Kind,
    pub name: Name,
    pub path: Name,
    pub parent: Option<usize>,
    pub depth: usize,
    pub is_own: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Library,
    Package,
    Open,
    Type,
    Group,
    Constant,
    Sensor,
    DrawnOperator,
    TextOperator,
    ImportedOperator,
}

impl Kind {
    pub fn is_operator(self) -> bool {
        matches!(self, Self::DrawnOperator | Self::TextOperator | Self::ImportedOperator)
    }

    pub fn icon(self, colors: &Colors) -> (Icon, egui::Color32) {
        match self {
            Self::Library => (icons::ICON_BOOK_2, colors.faint),
            Self::Package => (icons::ICON_FOLDER, colors.faint),
            Self::Open => (icons::ICON_INPUT, colors.faint),
            Self::Type | Self::Group => (icons::ICON_CATEGORY, colors.type_name),
            Self::Constant => (icons::ICON_NUMBERS, colors.literal),
            Self::Sensor => (icons::ICON_SENSORS, colors.success),
            Self::DrawnOperator => (icons::ICON_ACCOUNT_TREE, colors.accent),
            Self::TextOperator => (icons::ICON_CODE, colors.accent),
            Self::ImportedOperator => (icons::ICON_EXTENSION, colors.keyword),
        }
    }
}

impl Outline {
    pub fn new(model: &Model) -> Self {
        let mut outline = Self::default();
        model.units.iter().for_each(|unit| outline.add_unit(unit, None));
        for library in &model.libraries {
            let (name, path) = (Name::new(&library.name), Name::default());
            let parent = Some(outline.entries.len());
            let (place, kind) = (Place::Nowhere, Kind::Library);
            outline.entries.push(Entry { place, kind, name, path, parent: None, depth: 0, is_own: false });
            library.units.iter().for_each(|unit| outline.add_unit(unit, parent));
        }
        outline
    }

    pub fn get(&self, id: ElementId) -> Option<&Entry> {
        self.index(id).map(|index| &self.entries[index])
    }

    pub fn index(&self, id: ElementId) -> Option<usize> {
        self.by_id.get(&id).copied()
    }

    pub fn at_path(&self, path: Name) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.path == path && entry.kind != Kind::Open)
    }

    /// The packages and the library around `entry`, innermost first.
    pub fn ancestors<'a>(&'a self, entry: &'a Entry) -> impl Iterator<Item = &'a Entry> {
        let parent = |entry: &&Entry| entry.parent.map(|index| &self.entries[index]);
        std::iter::successors(Some(entry), parent).skip(1)
    }

    /// The package that holds a declaration, unless it is at the top level.
    pub fn package_of(&self, id: ElementId) -> Option<ElementId> {
        self.entries[self.get(id)?.parent?].place.element()
    }

    fn add(&mut self, parent: Option<usize>, place: Place, kind: Kind, name: Name) -> Option<usize> {
        let above = parent.map(|index| self.entries[index]);
        let path = qualify(above.map(|above| above.path).unwrap_or_default(), name);
        let (depth, is_own) = above.map_or((0, true), |above| (above.depth + 1, above.is_own));
        self.by_id.extend(place.element().map(|id| (id, self.entries.len())));
        self.entries.push(Entry { place, kind, name, path, parent, depth, is_own });
        Some(self.entries.len() - 1)
    }

    fn add_unit(&mut self, unit: &Unit, parent: Option<usize>) {
        match &unit.content {
            UnitContent::Declarations(declarations) => self.add_drawn(declarations, parent),
            UnitContent::Text { parsed, .. } => self.add_text(&parsed.declarations, parent),
        }
    }

    fn add_drawn(&mut self, declarations: &[Declaration], parent: Option<usize>) {
        for declaration in declarations {
            let kind = match declaration {
                Declaration::Open(_) => Kind::Open,
                Declaration::Package(_) => Kind::Package,
                Declaration::Type(_) => Kind::Type,
                Declaration::Group(_) => Kind::Group,
                Declaration::Constant(_) => Kind::Constant,
                Declaration::Sensor(_) => Kind::Sensor,
                Declaration::Operator(operator) => match operator.definition.body {
                    Body::Graph(_) => Kind::DrawnOperator,
                    Body::Text(_) => Kind::TextOperator,
                    Body::Imported => Kind::ImportedOperator,
                },
            };
            let index = self.add(parent, declaration.tag().id.into(), kind, declaration.name());
            if let Declaration::Package(package) = declaration {
                self.add_drawn(&package.declarations, index);
            }
        }
    }

    fn add_text(&mut self, declarations: &[ast::Declaration], parent: Option<usize>) {
        for declaration in declarations {
            let (kind, name) = match declaration {
                ast::Declaration::Open(_) => continue,
                ast::Declaration::Package(package) => (Kind::Package, package.name),
                ast::Declaration::Type(ty) => (Kind::Type, ty.name),
                ast::Declaration::Group(group) => (Kind::Group, group.name),
                ast::Declaration::Constant(constant) => (Kind::Constant, constant.name),
                ast::Declaration::Sensor(sensor) => (Kind::Sensor, sensor.name),
                ast::Declaration::Operator(operator) => {
                    let kind = if operator.body.is_some() { Kind::TextOperator } else { Kind::ImportedOperator };
                    (kind, operator.interface.name)
                }
            };
            let index = self.add(parent, name.origin.0, kind, name.name);
            if let ast::Declaration::Package(package) = declaration {
                self.add_text(&package.declarations, index);
            }
        }
    }
}
