//! What the cases in `tests/cases` cannot see: agreement between engines, streaming, limits and bounded memory.

use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;

use proptest::prelude::*;
use proptest::sample::select;

use super::ast::{Node, NodeId, Pattern};
use super::cross_check::assert_engines_agree;
use super::*;
use crate::error::ErrorKind;
use crate::guard::Guard;

fn compile(pattern: &str) -> Result<Regex> {
    Regex::new(pattern.as_bytes(), RegexOptions::default(), &Locale::utf8(), &mut Warnings::default())
}

fn matcher(pattern: &str) -> Matcher {
    compile(pattern).unwrap().matcher()
}

/// Where `id` can end if it starts at any of `starts`, straight from the meaning of each operator.
fn ends(pattern: &Pattern, id: NodeId, text: &[u8], starts: BTreeSet<usize>) -> BTreeSet<usize> {
    match &pattern.nodes[id] {
        Node::Atom(atom) => {
            let read = |at: usize| (at, charset::decode(&text[at..], pattern.locale.utf8));
            let symbols = starts.into_iter().filter(|&at| at < text.len()).map(read);
            symbols.filter(|(_, next)| pattern.accepts(*atom, next.0)).map(|(at, next)| at + next.1).collect()
        }
        Node::Look(look) => starts
            .into_iter()
            .filter(|&at| look.holds(pattern.side_before(text, at), pattern.side_after(text, at)))
            .collect(),
        Node::Group { child, .. } => ends(pattern, *child, text, starts),
        Node::Concat(children) => children.iter().fold(starts, |starts, &child| ends(pattern, child, text, starts)),
        Node::Alternate(children) => {
            children.iter().flat_map(|&child| ends(pattern, child, text, starts.clone())).collect()
        }
        Node::Repeat(child, repeat) => {
            let mut all = (0..repeat.min).fold(starts, |starts, _| ends(pattern, *child, text, starts));
            for _ in repeat.min..repeat.max {
                let known = all.len();
                all.extend(ends(pattern, *child, text, all.clone()));
                if all.len() == known {
                    break;
                }
            }
            all
        }
    }
}

fn patterns() -> impl Strategy<Value = String> {
    let leaves = r"a a b b ab é , . . [ab] [^a] [a-é] [[:alpha:]] \w \W \303 ^ $ \y \< \> \B ()";
    let repeats = vec!["", "", "", "", "", "*", "*", "+", "+", "?", "{2}", "{,2}", "{2,}", "*?", "+?"];
    let repeated = move |operand: BoxedStrategy<String>| (operand, select(repeats.clone())).prop_map(|(a, b)| a + b);
    let leaf = repeated(select(leaves.split(' ').collect::<Vec<_>>()).prop_map(String::from).boxed());
    leaf.prop_recursive(4, 12, 3, move |inner| {
        prop_oneof![
            3 => prop::collection::vec(inner.clone(), 2..4).prop_map(|parts| parts.concat()),
            1 => prop::collection::vec(inner.clone(), 2..4).prop_map(|parts| parts.join("|")),
            2 => repeated(inner.prop_map(|inside| format!("({inside})")).boxed()),
        ]
    })
}

fn texts() -> impl Strategy<Value = Vec<u8>> {
    let pieces: Vec<&[u8]> =
        vec![b"a", b"a", b"b", b"b", b"A", b",", b" ", "é".as_bytes(), "€".as_bytes(), b"\xc3", b"\xa9"];
    prop::collection::vec(select(pieces), 0..24).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(crate::testing::seeded(256))]

    #[test]
    fn every_engine_finds_the_leftmost_longest_match(
        source in patterns(),
        texts in prop::collection::vec(texts(), 3),
        (utf8, ignore_case, warm, piece) in (prop::bool::weighted(0.8), prop::bool::weighted(0.2), any::<bool>(), 1..4usize),
    ) {
        let locale = if utf8 { Locale::utf8() } else { Locale::bytes() };
        let options = RegexOptions { ignore_case, ..RegexOptions::default() };
        let regex = Regex::new(source.as_bytes(), options, &locale, &mut Warnings::default()).unwrap();
        let (pattern, mut matcher) = (&regex.0.pattern, regex.matcher());
        for text in &texts {
            let next = |&at: &usize| (at < text.len()).then(|| at + locale.char_width(&text[at..]));
            let longest = |start| ends(pattern, pattern.root(), text, [start].into()).last().map(|&end| start..end);
            let (expected, found) = (std::iter::successors(Some(0), next).find_map(longest), matcher.find_at(text, 0));
            if pattern.has_shortest {
                prop_assert_eq!(found.map(|found| found.start), expected.map(|expected| expected.start));
            } else {
                prop_assert_eq!(found, expected);
            }
            assert_engines_agree(&mut matcher, text, piece, warm);
        }
    }
}

#[test]
fn a_separator_is_reported_as_soon_as_it_is_certain() {
    for (pattern, text, expected) in [
        (r"\r?\n", "a\r\n", Separator::Found(1..3)),
        ("END", "a END", Separator::Found(2..5)),
        ("[,;]", "a;", Separator::Found(1..2)),
        ("<.*?>", "a<b>", Separator::Found(1..4)),
        ("(<|&).*?;", "a&b;", Separator::Found(1..4)),
        (r"\n+", "a\n", Separator::NeedMore),
        ("ab|abc", "xab", Separator::NeedMore),
        ("abcd|b", "abc", Separator::NeedMore),
        ("x$", "ax", Separator::NeedMore),
        (r"x\>", "ax", Separator::NeedMore),
    ] {
        let answer = matcher(pattern).find_separator(text.as_bytes(), 0, false, &mut SeparatorSearch::default());
        assert_eq!(answer, expected, "{pattern}");
    }
}

#[test]
fn a_separator_search_does_not_read_old_input_again() {
    for pattern in ["<[^>]*>", "(<|&).*?>"] {
        let (mut matcher, mut search) = (matcher(pattern), SeparatorSearch::default());
        assert_eq!(matcher.find_separator(b"<aaaa", 0, false, &mut search), Separator::NeedMore);
        // The buffer has moved, and the bytes already read now lie.
        assert_eq!(matcher.find_separator(b"..<>>>>a>", 2, false, &mut search), Separator::Found(2..9), "{pattern}");
    }
}

#[test]
fn a_separator_search_starts_over_with_another_regex() {
    let mut search = SeparatorSearch::default();
    assert_eq!(matcher("(a|b)+c").find_separator(b"x,ab", 0, false, &mut search), Separator::NeedMore);
    assert_eq!(matcher(",|;").find_separator(b"x,ab", 0, false, &mut search), Separator::Found(1..2));
}

#[test]
fn the_deepest_pattern_works_on_a_small_stack_and_a_deeper_one_is_refused() {
    let nested = |depth| format!("{}a|b{}", "(".repeat(depth), ")".repeat(depth));
    let search = move || {
        let mut groups = Vec::new();
        assert!(matcher(&nested(parse::MAX_NESTING)).captures_at(b"xb", 0, &mut groups));
        assert_eq!(groups, vec![Some(1..2); parse::MAX_NESTING + 1]);
        for pattern in [nested(100_000), format!("a{}", "*".repeat(100_000)), "((a{999}){999}){999}".into()] {
            assert_eq!(compile(&pattern).unwrap_err().kind(), ErrorKind::Limit);
        }
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(search).unwrap().join().unwrap();
}

#[test]
fn ambiguous_patterns_do_not_take_exponential_time() {
    let (text, mut groups) = ("a".repeat(2000), Vec::new());
    assert!(!matcher("(a*)*(a|aa)+b").is_match(text.as_bytes()));
    assert!(matcher("(a*)*(a|aa)+$").captures_at(text.as_bytes(), 0, &mut groups));
    assert_eq!(groups, [Some(0..2000), Some(0..1999), Some(1999..2000)]);
}

#[test]
fn a_dfa_with_too_many_states_forgets_them_and_stays_right() {
    let bits = std::iter::successors(Some(1u32), |bits| Some(bits.wrapping_mul(1_664_525).wrapping_add(1_013_904_223)));
    let mut text: Vec<u8> = bits.take(40_000).map(|bits| b"ab"[(bits >> 31) as usize]).collect();
    text.extend(b"abbbbbbbbbbbbbbbbbbbbc");
    let mut matcher = matcher("[ab]*a[ab]{20}[c-z]|0123456789");
    assert_eq!(matcher.find_at(&text, 0), Some(0..text.len()));
    assert!(matcher.footprint() < 9 << 20);
}

#[test]
fn columns_are_added_for_new_wide_characters() {
    let word = "абвгдежзийклмнопрстуфхцчшщ";
    let text = format!("щ {word} я");
    assert_eq!(matcher(&format!(r"\<({word})+\>")).find_at(text.as_bytes(), 0), Some(3..3 + word.len()));
}

#[test]
fn a_long_search_can_be_cancelled() {
    let (mut matcher, text) = (matcher("^[ab]*c"), vec![b'a'; 3 << 20]);
    assert!(!matcher.is_match(b"aaaa"));
    let guard = Guard::new(None, Arc::new(AtomicBool::new(true)));
    assert_eq!(guard.enter(|| Ok(matcher.is_match(&text))).unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(matcher.is_match(b"abc"));
}

#[test]
fn a_dropped_matcher_leaves_its_automata_for_the_next() {
    let regex = compile("a+b|c").unwrap();
    assert!(regex.matcher().is_match(b"aab"));
    let mut next = regex.matcher();
    assert!(next.state().engine.footprint() > 0);
}

#[test]
fn the_cache_stays_right_past_its_capacity_and_warns_once() {
    let (mut cache, mut warnings) = (Cache::new(Dialect::Gawk, Locale::utf8()), Warnings::default());
    for number in (0..6000).chain(0..6000) {
        let matcher = cache.get(format!(r"^\q{number}$").as_bytes(), false, &mut warnings).unwrap();
        assert!(matcher.is_match(format!("q{number}").as_bytes()));
    }
    assert_eq!(warnings.pending.len(), 1);
    assert!(!cache.get(b"a", false, &mut warnings).unwrap().is_match(b"A"));
    assert!(cache.get(b"(", false, &mut warnings).is_err());
    assert!(cache.get(b"a", true, &mut warnings).unwrap().is_match(b"A"));
}
