use std::fmt::Debug;

use super::generator::Generator;
use super::parsed;
use crate::diagnostic::render;
use crate::syntax::*;
use crate::{Source, Sources};

/// `SYNCLINE_SEEDS` runs more of them.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("SYNCLINE_SEEDS").ok().and_then(|count| count.parse().ok()).unwrap_or(usual)
}

#[track_caller]
fn assert_same_text(seed: u64, first: &str, second: &str) {
    let at = first.lines().zip(second.lines()).take_while(|(first, second)| first == second).count();
    let around = |text: &str| text.lines().skip(at.saturating_sub(4)).take(10).collect::<Vec<_>>().join("\n");
    assert!(first == second, "seed {seed}:\n{}\n======\n{}", around(first), around(second));
}

#[test]
fn parsing_what_was_printed_gives_the_same_tree() {
    for seed in seeds(1500) {
        let file = Generator::new(seed, false).file();
        let again = parsed(&print_file(&file)).declarations;
        if again != file.declarations {
            let shape = |tree: &dyn Debug| {
                format!("{tree:#?}")
                    .lines()
                    .filter(|line| !line.contains("origin"))
                    .map(str::trim)
                    .collect::<Vec<_>>()
                    .join("\n")
            };
            assert_same_text(seed, &shape(&file.declarations), &shape(&again));
            panic!("seed {seed}");
        }
    }
}

#[test]
fn the_text_of_any_tree_is_a_fixed_point() {
    for seed in seeds(1500) {
        let text = print_file(&Generator::new(seed, true).file());
        assert_same_text(seed, &text, &print_file(&parsed(&text)));
        assert_same_text(seed, &text, &format(&text, crate::FileId::fresh()).unwrap());
    }
}

#[test]
fn the_stored_syntax_gives_back_any_fragment() {
    #[track_caller]
    fn check<T: Print + Fragment + PartialEq + Debug>(tree: T) {
        let text = stored(&tree);
        assert!(!text.contains('\n'), "{text}");
        assert_eq!(parse_fragment::<T>(&text).as_ref(), Ok(&tree), "{text}");
    }
    for seed in seeds(5000) {
        let mut generator = Generator::new(seed, true);
        check(generator.expr(2 + seed as u32 % 3));
        check(generator.type_definition());
        check(generator.clock(2));
        check(generator.pattern());
    }
}

fn damaged(seed: u64, text: &str) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut pieces: Vec<_> = text.split_inclusive([' ', '(', ';', '\'', '#']).collect();
    for _ in 0..random.usize(1..6).min(pieces.len() / 2) {
        let (at, other) = (random.usize(..pieces.len()), random.usize(..pieces.len()));
        match random.u8(..3) {
            0 => _ = pieces.remove(at),
            1 => pieces.insert(at, pieces[other]),
            _ => pieces.swap(at, other),
        }
    }
    pieces.concat()
}

#[test]
fn reading_ahead_changes_no_tree_and_no_error() {
    const CAST: &str = "function F(x: int) returns (y: real) y = real (x); -- a cast, unless `real` is declared\n";
    const NAMESAKE: &str = "function real(x: bool) returns (y: bool) y = x;\n";
    let files =
        |seed| print_file(&Generator::new(seed, true).file()) + &print_file(&Generator::new(!seed, true).file());
    let random = seeds(300).flat_map(|seed| [files(seed), damaged(seed, &files(seed))]);
    let written = [[CAST, CAST, CAST], [CAST, NAMESAKE, CAST], [NAMESAKE, CAST, CAST]].map(|parts| parts.concat());
    for text in random.chain(written) {
        let id = crate::FileId::fresh();
        // Equality passes over origins, which the debugging form shows.
        let [plain, ahead] =
            [parse_file, parser::parse_file_reading_ahead].map(|parse| format!("{:?}", parse(&text, id)));
        assert!(plain == ahead, "{text}");
    }
}

#[test]
fn damaged_text_gives_errors_that_can_be_shown() {
    for seed in seeds(1000) {
        let (text, mut sources) = (damaged(seed, &print_file(&Generator::new(seed, true).file())), Sources::default());
        let (file, errors) = parse_file(&text, sources.add(Source::new("damaged.scade", text.as_str())));
        errors.iter().take(3).for_each(|error| assert!(render::terminal(error, &sources, false).contains(error.code)));
        assert!(highlight(&text).windows(2).all(|pair| pair[0].0.end <= pair[1].0.start), "seed {seed}");
        if errors.is_empty() {
            parsed(&print_file(&file));
        }
    }
}
