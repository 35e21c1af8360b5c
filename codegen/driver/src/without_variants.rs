//! Puts plain Scade in place of variants and their patterns, for the formats that SCADE reads.

use std::borrow::Cow;

use syncline_diagram::{Relayout, lay_out_model};
use syncline_model::Place;
use syncline_model::convert::{redraw_changes, to_core};
use syncline_model::diagnostic::{Analysis, Diagnostic};
use syncline_model::graph::Model;

use crate::convert::Target;

pub(crate) fn without_variants<'m>(model: &'m Model, target: &Target) -> Result<Cow<'m, Model>, Vec<Diagnostic>> {
    let core = to_core(model);
    let Some(plain) = syncline_check::without_variants(&core.program)? else { return Ok(Cow::Borrowed(model)) };
    let refusal = |reason: &str, help: &str| {
        let message = format!("{} is not written, since {reason}", target.path.display());
        vec![Diagnostic::error(Analysis::Generation, "E0322", Place::Nowhere, message).with_help(help)]
    };
    if !target.replacing.is_empty() {
        let help = "save the model as a .ron file, and export that when SCADE needs it";
        return Err(refusal("its format cannot hold variants", help));
    }
    if core.diagnostics.iter().any(Diagnostic::is_error) {
        return Err(refusal("a model with variants has syntax errors", "mend the errors, or write a .ron file"));
    }
    let mut model = model.clone();
    redraw_changes(&mut model, &core.program, &plain);
    lay_out_model(&mut model, Relayout::Missing);
    Ok(Cow::Owned(model))
}
