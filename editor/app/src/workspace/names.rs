//! The names that can be written in a scope, for completion and for what the canvas offers.

use syncline_model::graph::{Catalog, Definition, Element, Global, Meaning, Operator, Port, enclosing_package};
use syncline_model::{ElementId, Name, ast, syntax};

use super::outline::Kind;
use super::{Workspace, lookup};
use crate::theme::Colors;
use crate::widgets::completion::Suggestion;
use crate::widgets::{Icon, icons};

#[derive(Clone, Debug)]
pub struct Known {
    /// The shortest way to write it from here.
    pub text: String,
    pub nature: Nature,
    pub is_from_library: bool,
    /// Its type, or the types that an operator gives.
    pub gives: Vec<String>,
    /// The types that an operator takes.
    pub takes: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    Input,
    Output,
    Local,
    Signal,
    Operator,
    /// One with arguments. One with none is a constant.
    Constructor,
    Type,
    Constant,
    Sensor,
}

impl Nature {
    pub fn icon(self, colors: &Colors) -> (Icon, egui::Color32) {
        match self {
            Self::Input => (icons::ICON_LOGIN, colors.accent),
            Self::Output => (icons::ICON_LOGOUT, colors.accent),
            Self::Local => (icons::ICON_LABEL, colors.weak),
            Self::Signal => (icons::ICON_BOLT, colors.guide),
            Self::Operator => Kind::DrawnOperator.icon(colors),
            Self::Constructor | Self::Type => Kind::Type.icon(colors),
            Self::Constant => Kind::Constant.icon(colors),
            Self::Sensor => Kind::Sensor.icon(colors),
        }
    }
}

impl Known {
    pub fn signature(&self) -> String {
        match self.nature {
            Nature::Operator | Nature::Constructor => format!("{} → {}", self.takes.join(", "), self.gives.join(", ")),
            _ => self.gives.join(", "),
        }
    }

    pub fn suggestion(&self, colors: &Colors) -> Suggestion {
        Suggestion { text: self.text.clone(), detail: self.signature(), icon: self.nature.icon(colors) }
    }
}

impl Workspace {
    /// What can be named at `element` of the operator in view: variables, innermost first, then globals.
    pub fn names_at(&self, element: ElementId) -> Vec<Known> {
        let (package, catalog) = (self.package_in_view(), self.catalog());
        let mut names = Vec::new();
        if let Some(Operator { definition, .. }) = self.operator() {
            for holder in
                lookup::holders(definition, element).into_iter().filter_map(|id| lookup::inside(definition, id))
            {
                let Element::Case(case) = holder else { continue };
                names.extend(catalog.bound_names(package, &case.pattern).into_iter().map(|name| Known {
                    text: name.to_string(),
                    nature: Nature::Input,
                    is_from_library: false,
                    gives: Vec::new(),
                    takes: Vec::new(),
                }));
            }
            names.extend(variables(definition, element));
        }
        let mut globals = catalog.globals();
        // No operator can call itself.
        let own = self.operator_id().and_then(|id| self.path_of(id));
        globals.retain(|global| Some(global.path) != own);
        globals.sort_by_key(|global| global.role != ast::FileRole::Model);
        names.extend(
            globals.into_iter().map(|global| known_global(global, shortest_name(&catalog, package, global.path))),
        );
        names
    }

    /// [`Self::names_at`], with the keywords.
    pub fn suggestions_at(&self, element: ElementId) -> Vec<Suggestion> {
        let colors = crate::theme::colors(&self.ctx);
        let keyword = |word: &str| Suggestion {
            text: word.to_owned(),
            detail: String::new(),
            icon: (icons::ICON_KEY, colors.faint),
        };
        self.names_at(element)
            .iter()
            .map(|known| known.suggestion(colors))
            .chain(syntax::keywords().map(keyword))
            .collect()
    }

    /// How the operator in view writes the global `path`.
    pub fn written(&self, path: Name) -> &'static str {
        shortest_name(&self.catalog, self.package_in_view(), path)
    }

    pub fn package_in_view(&self) -> Name {
        self.operator_id().and_then(|id| self.path_of(id)).map(enclosing_package).unwrap_or_default()
    }

    /// The states and declared variables of the model's own operators, each with its operator's name.
    pub fn inner_names(&self) -> Vec<(ElementId, Name, Name)> {
        let mut names = Vec::new();
        for entry in self.document.model().operators() {
            let definition = &entry.operator.definition;
            definition.for_each_element(&mut |element, _| {
                let name = match element {
                    Element::State(state) => state.name,
                    Element::Variable(variable) if !variable.item.is_wire => variable.item.name.name,
                    Element::Signal(signal) => signal.item.name.name,
                    _ => return,
                };
                names.push((element.tag().id, name, definition.name));
            });
        }
        names
    }
}

fn variables(definition: &Definition, element: ElementId) -> Vec<Known> {
    let known = |variable: &ast::Variable, nature| Known {
        text: variable.name.name.to_string(),
        nature,
        is_from_library: false,
        gives: variable.ty.iter().map(syntax::display).collect(),
        takes: Vec::new(),
    };
    let mut names = Vec::new();
    for scope in lookup::holders(definition, element).into_iter().filter_map(|owner| definition.scope(owner)) {
        names.extend(
            scope.locals.iter().filter(|local| !local.item.is_wire).map(|local| known(&local.item, Nature::Local)),
        );
        names.extend(scope.signals.iter().map(|signal| Known {
            text: format!("'{}", signal.item.name.name),
            nature: Nature::Signal,
            is_from_library: false,
            gives: vec!["bool".into()],
            takes: Vec::new(),
        }));
    }
    names.extend(definition.inputs.iter().map(|port| known(&port.item, Nature::Input)));
    names.extend(definition.outputs.iter().map(|port| known(&port.item, Nature::Output)));
    names
}

fn known_global(global: &Global, written: &str) -> Known {
    let types = |ports: &[Port]| ports.iter().filter_map(|port| port.ty.as_ref()).map(syntax::display).collect();
    let (nature, gives, takes) = match &global.meaning {
        Meaning::Operator(signature) if signature.constructs.is_some() => {
            (Nature::Constructor, types(&signature.outputs), types(&signature.inputs))
        }
        Meaning::Operator(signature) => (Nature::Operator, types(&signature.outputs), types(&signature.inputs)),
        Meaning::Type(_) | Meaning::Group(_) => (Nature::Type, Vec::new(), Vec::new()),
        Meaning::Constant { ty, .. } => (Nature::Constant, vec![syntax::display(ty)], Vec::new()),
        Meaning::Enumerator { ty } => (Nature::Constant, vec![ty.to_string()], Vec::new()),
        Meaning::Sensor(ty) => (Nature::Sensor, vec![syntax::display(ty)], Vec::new()),
    };
    Known { text: written.to_owned(), nature, is_from_library: global.role != ast::FileRole::Model, gives, takes }
}

pub fn shortest_name(catalog: &Catalog, package: Name, path: Name) -> &'static str {
    let whole = path.as_str();
    let mut endings = whole.rmatch_indices("::").map(|(at, _)| &whole[at + 2..]);
    endings
        .find(|&ending| catalog.resolve(package, ending.into()).is_some_and(|found| found.path == path))
        .unwrap_or(whole)
}
