//! Programs that the checker accepts, but that the generator's own discipline would never write.

use crate::engines::is_well_formed;
use crate::generate::{self, Program};

const TRIES: usize = 8;

/// The generated program, in which, for every fourth seed, some variables are swapped for others. A swap stays if the
/// checker has nothing against it, since all that it accepts must run.
pub fn program(seed: u64) -> Program {
    let (mut program, mut rng) = (generate::program(seed), fastrand::Rng::with_seed(seed));
    for _ in 0..if seed % 4 == 3 { TRIES } else { 0 } {
        let Some(text) = swapped(&program.text, &mut rng) else { break };
        let candidate = Program { text, ..program.clone() };
        if is_well_formed(&candidate) {
            program = candidate;
        }
    }
    program
}

/// One mention of a variable is replaced by a name that stands near it.
fn swapped(text: &str, rng: &mut fastrand::Rng) -> Option<String> {
    let name_at = |start: usize| {
        let digits = text[start + 1..].bytes().take_while(u8::is_ascii_digit).count();
        (digits > 0).then_some(start..start + 1 + digits)
    };
    let names: Vec<_> = text.match_indices('v').filter_map(|(start, _)| name_at(start)).collect();
    let position = rng.choice(0..names.len())?;
    let other = rng.choice(&names[position.saturating_sub(10)..names.len().min(position + 10)])?;
    Some([&text[..names[position].start], &text[other.clone()], &text[names[position].end..]].concat())
}
