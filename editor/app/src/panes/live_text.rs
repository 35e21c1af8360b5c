//! The operator in view as Scade text. Selecting on either side shows on the other.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use egui::Ui;
use syncline_model::convert::{Core, operator_to_core, readable_operator};
use syncline_model::graph::{Catalog, Definition};
use syncline_model::{ElementId, Name, Place, ast, syntax};

use crate::jobs::Job;
use crate::theme::colors;
use crate::widgets::code::{Listing, Mark};
use crate::widgets::{self, icons};
use crate::workspace::Workspace;

const PATIENCE: Duration = Duration::from_millis(8);

#[derive(Default)]
pub struct LiveText {
    asked: Option<Arc<Definition>>,
    job: Option<Job<Printed>>,
    printed: Printed,
    /// The selected element that the text was last scrolled to.
    followed: Option<ElementId>,
}

#[derive(Default)]
struct Printed {
    listing: Listing,
    /// An outer range comes before those inside it.
    ranges: Vec<(Range<usize>, ElementId)>,
}

impl LiveText {
    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let Some(definition) = workspace.operator().map(|operator| Arc::clone(&operator.definition)) else {
            return widgets::placeholder(ui, icons::ICON_CODE, "Open an operator to see its text.");
        };
        self.refresh(ui, definition, workspace);
        let marks = self.marks(ui, workspace);
        let first = workspace.selection.first().copied();
        let reveal = marks
            .first()
            .filter(|_| std::mem::replace(&mut self.followed, first) != first)
            .map(|mark| mark.range.start);
        let clicked = self.printed.listing.show(ui, "Scade text", &marks, reveal);
        let innermost = |offset| self.printed.ranges.iter().rev().find(|(range, _)| range.contains(&offset));
        if let Some(&(_, id)) = clicked.and_then(innermost) {
            workspace.go_to(id.into());
            self.followed = workspace.selection.first().copied();
        }
    }

    fn refresh(&mut self, ctx: &egui::Context, definition: Arc<Definition>, workspace: &Workspace) {
        if !self.asked.as_ref().is_some_and(|asked| Arc::ptr_eq(asked, &definition)) {
            self.asked = Some(Arc::clone(&definition));
            let (model, catalog) = (workspace.model(), workspace.catalog());
            let Some((package, dialect)) =
                model.operator(definition.tag.id).map(|entry| (entry.package, entry.unit.dialect))
            else {
                return;
            };
            self.job = Some(Job::spawn(ctx, move |_| print(&definition, dialect, &catalog, package)));
            self.update();
        }
    }

    pub fn update(&mut self) {
        if let Some(printed) = Job::finish_within(&mut self.job, PATIENCE) {
            let failure =
                |text: String| Printed { listing: Listing::new(text.into(), |_| Vec::new()), ranges: Vec::new() };
            self.printed = printed.unwrap_or_else(|crash| failure(crash.to_string()));
        }
    }

    /// The text of the selection. A wire stands for the value that it carries.
    fn marks(&self, ui: &Ui, workspace: &Workspace) -> Vec<Mark> {
        let wire = workspace.selected().and_then(|id| workspace.sheet()?.scene.item(id));
        let source = wire.and_then(|item| match item.kind {
            syncline_diagram::ItemKind::Wire { source, .. } => source.element(),
            _ => None,
        });
        let is_chosen = |id: &ElementId| {
            Some(*id) == source || (workspace.selection.contains(id) && workspace.operator_id() != Some(*id))
        };
        let mut marks: Vec<Mark> = Vec::new();
        for (range, _) in self.printed.ranges.iter().filter(|(_, id)| is_chosen(id)) {
            if marks.last().is_none_or(|outer| outer.range.end < range.end) {
                marks.push(Mark { range: range.clone(), color: colors(ui).selection, is_underline: false });
            }
        }
        marks
    }
}

fn print(definition: &Arc<Definition>, dialect: ast::Dialect, catalog: &Catalog, package: Name) -> Printed {
    let operator = operator_to_core(definition, dialect, &mut Core::default());
    let printed = syntax::print_mapped(&readable_operator(Arc::unwrap_or_clone(operator), catalog, package));
    let of_element = |(range, place): (Range<usize>, Place)| Some((range, place.element()?));
    Printed {
        listing: Listing::new(printed.text.into(), syntax::highlight),
        ranges: printed.ranges.into_iter().filter_map(of_element).collect(),
    }
}
