//! Sorts the words of a canonical header or call. A word that is not listed here must not change.

use crate::subject::Interface;

use super::syntax::{split, split_last_group, tokens};

/// These change no behaviour of a function's body.
const HINTS: &str = "alwaysinline available_externally call cold declare define dso_local hidden hot inlinehint internal \
    invoke linkonce linkonce_odr local_unnamed_addr minsize noinline nomerge notail optnone optsize private protected \
    unnamed_addr uwtable weak weak_odr";

/// The model gives these their exact meaning on either side.
const MODELLED: &str = "align dereferenceable nonnull noreturn noundef";

/// Without one of these a function has fewer cases of poison and undefined behaviour.
const PROMISES: &str = "afn allocalign allockind allocptr allocsize arcp captures contract dead_on_return dead_on_unwind \
    dereferenceable_or_null fast initializes memory mustprogress ninf nnan noalias nocallback nocreateundeforpoison \
    nofpclass nofree norecurse nosync nounwind nsz readnone readonly reassoc returned speculatable tail willreturn \
    writable writeonly";

fn lists(names: &str, word: &str) -> bool {
    let name = tokens(word).next();
    names.split(' ').any(|listed| Some(listed) == name)
}

/// A variable's line or a function's header, without what cannot matter to the code that uses it.
pub fn without_hints(line: &str) -> String {
    let matters = |word: &&str| !word.starts_with('!') && !lists("dso_local local_unnamed_addr unnamed_addr", word);
    split(line, " ").into_iter().filter(matters).map(|word| word.trim_end_matches(',')).collect::<Vec<_>>().join(" ")
}

/// The words round the list of parameters or arguments, and the items of that list.
fn take_apart(line: &str, is_header: bool) -> (Vec<&str>, Vec<&str>) {
    let mut words = split(line, " ");
    // A header names its function first. In a call the callee may be any value, or the end of an expression or of asm.
    let has_list = |word: &&str| {
        word.ends_with(')') && word.starts_with(['@', '%', '(', '"'])
            || ["null(", "undef(", "poison("].iter().any(|value| word.starts_with(value))
    };
    let place =
        if is_header { words.iter().position(|word| word.starts_with('@')) } else { words.iter().rposition(has_list) };
    let list = place.and_then(|place| split_last_group(words.remove(place)));
    (words, list.map_or(Vec::new(), |(_, list)| split(list, ",")))
}

pub fn parameter_names(header: &str) -> Vec<String> {
    take_apart(header, true).1.into_iter().filter_map(|item| split(item, " ").pop().map(str::to_owned)).collect()
}

pub fn of_header(header: &str) -> Interface {
    let mut interface = Interface::default();
    let (words, parameters) = take_apart(header, true);
    add(&mut interface, 0, &words);
    for (index, parameter) in parameters.into_iter().enumerate() {
        let mut words = split(parameter, " ");
        words.pop_if(|name| header.starts_with("define") && name.starts_with('%'));
        add(&mut interface, index + 1, &words);
    }
    interface
}

/// `tail` promises something only where the caller `has_stack`.
pub fn of_call(call: &str, callee_header: Option<&str>, has_stack: bool) -> Interface {
    let mut interface = callee_header.map(of_header).unwrap_or_default();
    let (mut words, arguments) = take_apart(call, false);
    words.retain(|&word| has_stack || word != "tail");
    add(&mut interface, 0, &words);
    for (index, argument) in arguments.into_iter().enumerate() {
        let mut words = split(argument, " ");
        // The model compares the values. One that is an expression leaves its opcode and flags behind, which is safe.
        words.pop();
        add(&mut interface, index + 1, &words);
    }
    interface
}

fn add(interface: &mut Interface, position: usize, words: &[&str]) {
    let copied = words.iter().any(|word| word.starts_with("byval("));
    let mut words = words.iter().copied();
    while let Some(word) = words.next() {
        if word == "align" {
            let amount = words.next().filter(|_| copied);
            interface.fixed.extend(amount.map(|amount| (position, format!("align {amount}"))));
        } else if let Some(range) = range(word) {
            interface.ranges.push((position, range));
        } else if lists(PROMISES, word) {
            interface.promises.insert((position, word.to_owned()));
        } else if !(word.starts_with('!') || lists(HINTS, word) || lists(MODELLED, word)) {
            interface.fixed.insert((position, word.to_owned()));
        }
    }
}

fn range(word: &str) -> Option<(u128, u128)> {
    let (_, bounds) = word.strip_prefix("range(")?.strip_suffix(')')?.split_once(' ')?;
    let (low, high) = bounds.split_once(", ")?;
    Some((low.parse::<i128>().ok()? as u128, high.parse::<i128>().ok()? as u128))
}
