//! Writes a conditional assignment as an `if`, where a branch keeps the old value or holds another condition.
//!
//! ```text
//! x := c ? a : (d ? b : x)    =>    if (c) x := a else if (d) x := b
//! ```

use crate::imperative::{Block, Expr, Kind, Path, Places, Statement, Switch};

pub fn run(block: &mut Block) {
    for statement in block {
        statement.blocks_mut().for_each(run);
        if let Kind::Assign(target, value) = &statement.kind
            && is_better_as_test(target, value)
            && let Some(test) = assignment(target, value, &statement.places)
        {
            *statement = test;
        }
    }
}

fn is_better_as_test(target: &Path, value: &Expr) -> bool {
    let is_special = |arm: &Expr| matches!(arm, Expr::Conditional(_)) || arm.as_path() == Some(target);
    matches!(value, Expr::Conditional(parts) if parts[1..].iter().any(is_special))
}

/// `None` where it would change nothing.
fn assignment(target: &Path, value: &Expr, places: &Places) -> Option<Statement> {
    let kind = match value {
        Expr::Read(source) if source == target => return None,
        Expr::Conditional(parts) => {
            let own = Places::from_iter(places.first().copied());
            let arms = [(0, &parts[2]), (1, &parts[1])];
            let branches: Vec<_> = arms
                .into_iter()
                .filter_map(|(branch, arm)| Some((branch, vec![assignment(target, arm, &own)?])))
                .collect();
            branches.first()?;
            Kind::Switch(Box::new(Switch { selector: parts[0].clone(), labels: None, branch_count: 2, branches }))
        }
        _ => Kind::Assign(target.clone(), value.clone()),
    };
    Some(Statement { kind, places: places.clone() })
}
