//! Checks every fast way of matching against the POSIX engine, which takes no shortcut. Tests and fuzzing share it.

use super::posix::{Goal, UNSET};
use super::prefilter::WARM_UP_BYTES;
use super::{Matcher, Separator, SeparatorSearch, Style, Which, substitute};

/// Larger automata are only built, since the POSIX engine would take most of a fuzzer's time on them.
const MAX_STEPS: usize = 1000;

/// Panics if the ways of searching `text` disagree. A stream delivers it `piece` bytes at a time. `warm` brings the
/// search for literals into use first.
pub fn assert_engines_agree(matcher: &mut Matcher, text: &[u8], piece: usize, warm: bool) {
    if matcher.state().engine.automata().forward.nfa.steps.len() > MAX_STEPS {
        return;
    }
    if warm {
        matcher.is_match(&[b'-'; WARM_UP_BYTES]);
    }
    let locale = matcher.shared.pattern.locale.clone();
    let next = |&at: &usize| (at < text.len()).then(|| at + locale.char_width(&text[at..]));
    assert_eq!(matcher.is_match(text), matcher.find_at(text, 0).is_some());
    for start in std::iter::successors(Some(0), next).take(6) {
        let simulation = matcher.state().engine.simulate(text, start, Goal { groups: true, ..Goal::default() });
        let mut expected = Vec::new();
        if let Some(found) = simulation.found(start) {
            expected.push(Some(found));
            let pairs = simulation.bounds().as_chunks().0[1..].iter();
            expected.extend(pairs.map(|&[from, to]| (to != UNSET).then(|| start + from..start + to)));
        }
        let mut groups = Vec::new();
        matcher.captures_at(text, start, &mut groups);
        assert_eq!(groups, expected, "groups from {start}");

        let nonempty =
            matcher.state().engine.simulate(text, start, Goal { nonempty: true, ..Goal::default() }).found(start);
        assert_eq!(matcher.find_nonempty_at(text, start), nonempty, "non-empty match from {start}");

        let mut search = SeparatorSearch::default();
        let lengths = (start..=text.len()).step_by(piece).map(|length| (length, false)).chain([(text.len(), true)]);
        let mut answers =
            lengths.map(|(length, at_end)| matcher.find_separator(&text[..length], start, at_end, &mut search));
        let answer = answers.find(|answer| *answer != Separator::NeedMore);
        assert_eq!(answer, Some(nonempty.map_or(Separator::Absent, Separator::Found)), "separator from {start}");
    }

    // `&` may take the short edit for sets; a reference to an absent or empty group rules that out.
    if matcher.shared.pattern.groups < 9 {
        for replacement in ["", "<&>", "12345678"] {
            let [plain, general] = ["", r"\9"].map(|suffix| {
                let (replacement, mut out) = (format!("{replacement}{suffix}"), Vec::new());
                (substitute(matcher, text, replacement.as_bytes(), Style::Gensub, Which::All, &mut out), out)
            });
            assert_eq!(plain, general, "replacing with {replacement:?}");
        }
    }
}
