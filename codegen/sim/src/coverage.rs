//! Which states, transitions and branches have been reached.

use rustc_hash::FxHashMap;
use syncline_check::typed::FileRole;
use syncline_model::{Name, Place};

use crate::plan::{ObservableId, ObservableKind, Plan};

#[derive(Clone, Debug)]
pub struct Coverage {
    /// For each observable of each routine.
    pub(crate) reached: Vec<bool>,
}

/// A state, a transition or a branch. It is reached when any instance of its operator reaches it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CoveragePoint {
    pub kind: ObservableKind,
    pub operator: Name,
    pub name: String,
    pub place: Place,
    pub reached: bool,
}

impl Coverage {
    pub fn new(plan: &Plan) -> Self {
        Self { reached: vec![false; plan.routines.iter().map(|routine| routine.observables.len()).sum()] }
    }

    /// Those of the root and of all that it calls, but for the bundled library.
    pub fn points(&self, plan: &Plan) -> Vec<CoveragePoint> {
        use ObservableKind::{Branch, State, Transition};
        let mut points = Vec::new();
        for (operator, routine) in plan.program.operators.iter().zip(&plan.routines).rev() {
            for (position, observable) in routine.observables.iter().enumerate() {
                if operator.role != FileRole::Bundled && matches!(observable.kind, State | Transition | Branch) {
                    points.push(CoveragePoint {
                        kind: observable.kind,
                        operator: operator.path,
                        name: routine.qualified_name(ObservableId(position as u32)),
                        place: observable.place,
                        reached: self.reached[routine.first_point + position],
                    });
                }
            }
        }
        CoveragePoint::merge(points)
    }
}

impl CoveragePoint {
    /// Joins the points that are the same part of a model: in several runs, or in the instances of a generic operator.
    pub fn merge(points: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let (mut merged, mut positions) = (Vec::<Self>::new(), FxHashMap::default());
        for point in points {
            let position = *positions.entry((point.operator, point.name.clone(), point.place)).or_insert(merged.len());
            match merged.get_mut(position) {
                Some(known) => known.reached |= point.reached,
                None => merged.push(point),
            }
        }
        merged
    }
}
