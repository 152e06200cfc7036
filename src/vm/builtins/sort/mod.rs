//! `asort`, `asorti` and `PROCINFO["sorted_in"]`.
//!
//! Sorting works on a copy of the elements, so a comparison function may do anything to the array.

mod predefined;

use predefined::{Criterion, Ties};

use crate::compile::{Reg, Special};
use crate::error::{Result, fatal, shown};
use crate::guard;
use crate::syntax::Builtin;
use crate::value::{ArrayRef, Kind, Value};
use crate::vm::{Callee, Vm};

struct Element {
    index: Value,
    value: Value,
    /// The index, if gawk would hold it as a machine integer, without text.
    small_index: Option<i32>,
}

#[derive(Clone, Copy)]
enum Order {
    Unsorted,
    Predefined { criteria: &'static [Criterion], descending: bool },
    Function(usize),
}

fn elements_of(array: &ArrayRef) -> Vec<Element> {
    let (array, mut elements) = (array.borrow(), Vec::new());
    guard::reserve(&mut elements, array.len());
    // gawk holds integers that way only in an array whose first index was one.
    let mut holds_integers = None;
    array.for_each(|key, value| {
        let integer = key.as_integer().and_then(|integer| i32::try_from(integer).ok());
        let small_index = if *holds_integers.get_or_insert(integer.is_some()) { integer } else { None };
        elements.push(Element { index: key.to_value(), value: value.settled(), small_index });
    });
    elements
}

/// A value for another array to hold: a subarray is copied, to any depth.
fn detached(value: Value) -> Value {
    let mut pending = Vec::new();
    let start_copy = |value: Value, pending: &mut Vec<(ArrayRef, ArrayRef)>| match value.to_array() {
        Some(original) => {
            let copy = ArrayRef::new();
            pending.push((original, copy.clone()));
            Value::array(copy)
        }
        None => value,
    };
    let result = start_copy(value, &mut pending);
    while let Some((original, copy)) = pending.pop() {
        guard::poll();
        let mut copy = copy.borrow_mut();
        original.borrow().for_each(|key, value| copy.insert(&key, start_copy(value.settled(), &mut pending)));
    }
    result
}

/// A stable sort that ends after `n log n` comparisons, whatever they say.
fn merge_sort(
    items: &mut [usize],
    scratch: &mut [usize],
    is_after: &mut impl FnMut(usize, usize) -> Result<bool>,
) -> Result<()> {
    let middle = items.len() / 2;
    if middle == 0 {
        return Ok(());
    }
    merge_sort(&mut items[..middle], scratch, is_after)?;
    merge_sort(&mut items[middle..], scratch, is_after)?;
    scratch[..middle].copy_from_slice(&items[..middle]);
    let (mut left, mut right) = (0, middle);
    while left < middle {
        let place = left + right - middle;
        if right < items.len() && is_after(scratch[left], items[right])? {
            items[place] = items[right];
            right += 1;
        } else {
            items[place] = scratch[left];
            left += 1;
        }
    }
    Ok(())
}

impl Vm {
    fn order_named(&self, name: &[u8]) -> Result<Order> {
        if let Some((criteria, descending)) = predefined::named(name) {
            return Ok(Order::Predefined { criteria, descending });
        }
        match &*shown(name) {
            "" | "@unsorted" => Ok(Order::Unsorted),
            name => match self.callee(name) {
                Some(Callee::User(function)) => Ok(Order::Function(function)),
                _ => Err(fatal!("sort comparison function `{name}' is not defined")),
            },
        }
    }

    /// What comes before the value when `SYMTAB` or `FUNCTAB` is sorted by value.
    fn symbol_group(&self, table: Special, element: &Element) -> u8 {
        if table == Special::Symtab {
            return u8::from(element.value.kind() != Kind::Untyped);
        }
        match self.callee(&shown(element.index.bytes())) {
            Some(Callee::Builtin(_)) | None => 0,
            Some(Callee::User(_)) => 1,
            Some(Callee::Native(_)) => 2,
        }
    }

    /// The positions of the elements of `array`, in order.
    fn sort(&mut self, array: &ArrayRef, elements: &[Element], order: Order, ties: Ties) -> Result<Vec<usize>> {
        if let Order::Predefined { criteria, descending } = order {
            let mut positions = predefined::sort(elements, criteria, descending, ties, &self.conversion);
            if let Some(table) = self.symbol_table(array).filter(|_| criteria.contains(&Criterion::SmallIndex)) {
                positions.sort_by_key(|&position| self.symbol_group(table, &elements[position]));
            }
            if descending {
                positions.reverse();
            }
            return Ok(positions);
        }
        let mut positions = collect(0..elements.len());
        if let Order::Function(function) = order {
            // The function can start further sorts, whose buffers add up.
            let _held = guard::Charge::new(size_of_val(elements) + 2 * size_of_val(&*positions));
            merge_sort(&mut positions, &mut collect(0..elements.len() / 2), &mut |left, right| {
                let (left, right) = (&elements[left], &elements[right]);
                let mut arguments = [&left.index, &left.value, &right.index, &right.value].map(Value::clone);
                let verdict = self.call(function, &mut arguments)?;
                Ok(self.conversion.number(&verdict) > 0.0)
            })?;
        }
        Ok(positions)
    }

    /// The subscripts for `for (key in array)`, in the order that `PROCINFO["sorted_in"]` asks for.
    pub(in crate::vm) fn keys_in_loop_order(&mut self, array: &ArrayRef) -> Result<Vec<Value>> {
        let order = match self.procinfo("sorted_in").filter(|_| !array.borrow().is_empty()) {
            Some(name) => self.order_named(self.conversion.string(&name).bytes())?,
            None => Order::Unsorted,
        };
        if let Order::Unsorted = order {
            return Ok(array.borrow().keys());
        }
        let mut elements = elements_of(array);
        let positions = self.sort(array, &elements, order, Ties::Ordered)?;
        Ok(collect(positions.iter().map(|&position| elements[position].index.take())))
    }

    /// `asort` or `asorti`.
    pub(super) fn sort_array(&mut self, function: Builtin, arguments: &[Reg]) -> Result<usize> {
        let keeps_values = function == Builtin::Asort;
        let name = arguments.get(2).map_or(Ok(Value::EMPTY), |&name| self.string(name))?;
        let order = self.order_named(match name.bytes() {
            b"" if keeps_values => b"@val_type_asc",
            b"" => b"@ind_str_asc",
            name => name,
        })?;
        let (source, destination) = self.arrays_to_sort(function.name(), arguments)?;
        let mut elements = elements_of(&source);
        let positions =
            self.sort(&source, &elements, order, if keeps_values { Ties::Invisible } else { Ties::Ordered })?;
        let sorted = collect(positions.iter().map(|&position| {
            let element = &mut elements[position];
            if keeps_values { detached(element.value.take()) } else { element.index.take() }
        }));
        let mut destination = destination.borrow_mut();
        destination.clear();
        sorted.into_iter().for_each(|value| destination.push(value));
        Ok(destination.len())
    }

    /// The source and the destination, which may be the same.
    fn arrays_to_sort(&mut self, function: &str, arguments: &[Reg]) -> Result<(ArrayRef, ArrayRef)> {
        let (first, second) = match function {
            "asort" => ("asort: first argument", "asort: second argument"),
            _ => ("asorti: first argument", "asorti: second argument"),
        };
        let source = self.array_argument(arguments[0], first)?;
        let Some(&destination) = arguments.get(1) else {
            self.check_writable(&source, first)?;
            return Ok((source.clone(), source));
        };
        let destination = self.array_argument(destination, second)?;
        self.check_writable(&destination, second)?;
        if source.identity() == destination.identity() {
            if arguments.len() == 2 {
                self.warnings.lint(|| format!("{function}: the second argument is needless, since it is the first"));
            }
        } else if self.symbol_table(&source) == Some(Special::Symtab) {
            self.refresh_symtab()?;
        } else if source.encloses(&destination) {
            return Err(fatal!("{function}: cannot use a subarray of first argument for second argument"));
        } else if destination.encloses(&source) {
            return Err(fatal!("{function}: cannot use a subarray of second argument for first argument"));
        }
        Ok((source, destination))
    }
}

/// `collect`, within the run's memory.
fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    let mut collected = Vec::new();
    guard::reserve(&mut collected, items.len());
    collected.extend(items);
    collected
}
