//! Puts plain Scade in place of variants and their patterns, for the formats that SCADE reads.

use std::borrow::Cow;

use syncline_diagram::{Relayout, lay_out_model};
use syncline_model::convert::{redraw_changes, to_core};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::graph::Model;

use crate::convert::Target;

pub(crate) fn without_variants<'m>(model: &'m Model, target: &Target) -> Result<Cow<'m, Model>, Vec<Diagnostic>> {
    let core = to_core(model);
    let Some(plain) = syncline_check::without_variants(&core.program)? else { return Ok(Cow::Borrowed(model)) };
    target.require_export("E0322", "variants")?;
    if core.diagnostics.iter().any(Diagnostic::is_error) {
        let refusal = target.refusal("E0322", "a model with variants has syntax errors");
        return Err(vec![refusal.with_help("mend the errors, or write a .ron file")]);
    }
    let mut model = model.clone();
    redraw_changes(&mut model, &core.program, &plain);
    lay_out_model(&mut model, Relayout::Missing);
    Ok(Cow::Owned(model))
}
