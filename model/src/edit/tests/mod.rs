mod blocks;
mod control;
mod names;
mod ports;
mod random;
mod transfer;
mod variants;

use std::sync::Arc;

use super::fields::name_of;
use super::site::Site;
use super::*;
use crate::convert::{self, Style};
use crate::graph::*;
use crate::{FileId, syntax};

/// A model under edit.
struct Bench {
    model: Model,
    ids: IdSource,
}

impl Bench {
    /// Draws each operator of `text`, but for those whose names start with `Text`.
    fn new(text: &str) -> Self {
        let (source, mut ids) = (FileId::fresh(), IdSource::seeded("bench"));
        let (parsed, errors) = syntax::parse_file(text, source);
        assert!(errors.is_empty(), "{errors:#?}");
        let content = UnitContent::Text { source, parsed: Arc::new(parsed) };
        let (tag, dialect) = (Tag::new(ids.fresh()), ast::Dialect::Current);
        let mut unit = Unit { tag, path: "Model.xscade".into(), dialect, content, notes: Vec::new() };
        convert::open_text_unit(&mut unit, &Catalog::default(), Style::Text);
        let mut bench = Self { model: Model { units: vec![unit], ..Model::default() }, ids };
        let definitions: Vec<_> = bench.model.operators().map(|entry| Arc::clone(&entry.operator.definition)).collect();
        for definition in
            definitions.iter().filter(|it| matches!(it.body, Body::Text(_)) && !it.name.starts_with("Text"))
        {
            bench.apply(Edit::ToDiagram(definition.tag.id));
        }
        bench
    }

    #[track_caller]
    fn apply(&mut self, edit: Edit) -> Vec<ElementId> {
        apply(&mut self.model, edit, &mut self.ids).unwrap()
    }

    /// Why `edit` is refused. It must leave no trace.
    #[track_caller]
    fn refusal(&mut self, edit: Edit) -> String {
        let mut history = History::new(self.model.clone());
        let refusal = apply(&mut self.model, edit, &mut self.ids).unwrap_err();
        assert!(!history.commit("", self.model.clone()));
        refusal.to_string()
    }

    #[track_caller]
    fn set(&mut self, id: ElementId, field: Field, text: &str) {
        self.apply(Edit::SetText { id, field, text: text.into() });
    }

    #[track_caller]
    fn rename(&mut self, old: &str, new: &str) {
        self.set(self.named(old), Field::Name, new);
    }

    #[track_caller]
    fn insert(&mut self, owner: &str, text: &str) -> Vec<ElementId> {
        self.apply(Edit::InsertText { owner: self.named(owner), text: text.into() })
    }

    #[track_caller]
    fn find(&self, is_wanted: &dyn Fn(Element<'_>) -> bool) -> ElementId {
        Site::first(self.model.all_units(), is_wanted).unwrap().id()
    }

    #[track_caller]
    fn named(&self, name: &str) -> ElementId {
        self.find(&|element| name_of(element).is_some_and(|own| own == name))
    }

    /// The first element with this text in that field.
    #[track_caller]
    fn showing(&self, field: Field, text: &str) -> ElementId {
        self.find(&|element| text_of(element, field).as_deref() == Some(text))
    }

    #[track_caller]
    fn block(&self, value: &str) -> ElementId {
        self.showing(Field::Value, value)
    }

    fn element(&self, id: ElementId) -> Element<'_> {
        Site::find(&self.model, id).unwrap().element
    }

    /// The whole model on one line.
    fn text(&self) -> String {
        let (core, catalog) = (convert::to_core(&self.model), Catalog::new(&self.model));
        let text = convert::export_text(&core, &catalog, convert::Libraries::Include);
        syntax::display(&syntax::parse_file(&text, FileId::fresh()).0)
    }

    #[track_caller]
    fn assert_has(&self, parts: &[&str]) {
        let text = self.text();
        parts.iter().for_each(|part| assert!(text.contains(part), "no `{part}` in\n{text}"));
    }
}
