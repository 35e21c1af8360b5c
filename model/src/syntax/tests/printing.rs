use super::parsed;
use crate::ast::*;
use crate::syntax::*;
use crate::{FileId, Place};

const TIDY: &str = include_str!("tidy.scade");

fn formatted(text: &str) -> String {
    format(text, FileId::fresh()).unwrap()
}

#[test]
fn tidy_text_stays_as_it_is_whatever_its_margins_and_line_ends() {
    let flush_left: String = TIDY.lines().map(|line| format!("{}\r\n", line.trim())).collect();
    for text in [TIDY, &flush_left] {
        let printed = formatted(text);
        assert!(printed == TIDY, "{printed}");
    }
}

#[test]
fn a_comment_or_pragma_is_kept_wherever_it_stands() {
    for (range, _) in highlight(TIDY).into_iter().filter(|(_, class)| *class != TokenClass::Comment) {
        for note in ["/* needle */", "-- needle\n", "#pragma needle #end"] {
            let once = formatted(&format!("{} {note} {}", &TIDY[..range.end], &TIDY[range.end..]));
            assert_eq!(once.matches("needle").count(), 1, "{note} after byte {}", range.end);
            assert!(formatted(&once) == once, "{note} after byte {}\n{once}", range.end);
        }
    }
}

#[test]
fn only_the_parentheses_that_matter_are_kept() {
    for (text, expected) in [
        ("(a * b) + (c)", "a * b + c"),
        ("a - (b - c)", "a - (b - c)"),
        ("not (pre (x))", "not pre x"),
        ("(not (pre x)) when c", "not (pre x) when c"),
        ("(if c then 1 else 2) + 3", "(if c then 1 else 2) + 3"),
        ("0 -> (pre x + 1)", "0 -> pre x + 1"),
        ("((a.b).c)", "a.b.c"),
        ("#2 Op(`state`, ?\"1 +\")", "Op(state, 1 +)"),
    ] {
        assert_eq!(display(&parse_fragment::<Expr>(text).unwrap()), expected);
    }
}

#[test]
fn long_lines_are_broken() {
    let text = formatted(&format!("const C: T = [{}f(1, 2)];", "someName + 1 * g(x), ".repeat(200)));
    assert!(text.lines().all(|line| (20..=100).contains(&line.len())), "{text}");
}

#[test]
fn ranges_lead_from_the_printed_text_to_the_nodes() {
    let source = "node N(x: bool) returns (y: bool) y = (x   and not x);";
    let printed = print_mapped(&parsed(source));
    let pairs: Vec<_> = printed
        .ranges
        .iter()
        .map(|(range, place)| {
            let Place::Text(span) = place else { panic!() };
            (&printed.text[range.clone()], &source[span.start as usize..span.end as usize])
        })
        .collect();
    assert!(
        pairs.contains(&("y = x and not x;", "y = (x   and not x)")) && pairs.contains(&("not x", "not x")),
        "{pairs:?}"
    );
}
