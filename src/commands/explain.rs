use std::io::{self, Write};

use syncline_check::explain::{explanations, normal_code};

use crate::failure::{Failure, Outcome};

const DOCUMENTS: &[&str] = &[
    syncline_importer::EXPLANATIONS,
    syncline_model::syntax::EXPLANATIONS,
    syncline_check::EXPLANATIONS,
    syncline_check::flow::EXPLANATIONS,
    syncline_driver::rates::EXPLANATIONS,
    syncline_c::EXPLANATIONS,
    syncline_driver::EXPLANATIONS,
    syncline_sim::EXPLANATIONS,
];

#[derive(clap::Args)]
pub struct Args {
    /// The code of an error or a warning, such as E0501. Without it, all codes are listed
    code: Option<String>,
}

pub fn run(args: Args) -> Outcome {
    let (all, mut out) = (explanations(DOCUMENTS), io::stdout().lock());
    let Some(typed) = args.code else {
        return Ok(all
            .iter()
            .try_for_each(|explanation| writeln!(out, "{}  {}", explanation.code, explanation.title))?);
    };
    let code = normal_code(&typed);
    match all.iter().find(|explanation| Some(explanation.code) == code.as_deref()) {
        Some(explanation) => Ok(write!(out, "{}", explanation.plain_text())?),
        None => Err(Failure::Usage(format!("no message has the code `{typed}`; `syncline explain` lists the codes"))),
    }
}
