//! What several passes ask of a simplified node, from one walk. A large node is not in the cache, so each walk counts.

use super::constants::Constants;
use super::delays::Delays;
use crate::dataflow::{Equation, Kind, Node, UseCounts, VarId};

pub struct Survey {
    pub constants: Constants,
    pub delays: Delays,
    pub uses: UseCounts,
    pub has_calls: bool,
    pub has_loops: bool,
}

impl Survey {
    pub fn of(node: &Node) -> Self {
        let (constants, delays, uses) = (Constants::new(node), Delays::new(node), UseCounts::new(node));
        let mut survey = Self { constants, delays, uses, has_calls: false, has_loops: false };
        survey.add(node, &node.body, None);
        survey
    }

    /// `within` is the index of the loop whose body this is.
    fn add(&mut self, node: &Node, body: &[Equation], within: Option<VarId>) {
        for equation in body {
            self.constants.add(equation);
            self.delays.add(equation, within);
            self.uses.add(equation, &node.clocks);
            self.has_calls |= matches!(equation.kind, Kind::Call(_));
            if let Kind::Loop(iteration) = &equation.kind {
                self.has_loops = true;
                self.add(node, &iteration.body, Some(iteration.index));
            }
        }
    }
}
