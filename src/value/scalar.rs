//! [`Value`]: any awk value in two machine words.
//!
//! The top byte of the second word is the tag: a [`Kind`] and four flags.
//!
//! | holds | first word | rest of the second word |
//! |---|---|---|
//! | number, bool | the `f64` | zero |
//! | string of up to 14 bytes | bytes 0 to 7 | bytes 8 to 13, zero padded, then the length |
//! | longer string | pointer to the bytes | the length |
//! | array, big or remembered number | an `Rc` | zero |
//!
//! The first word of an untyped or unassigned value reads as the number 0. An unassigned one is also an
//! empty string; an untyped one has no text, so that its first use as a string is noticed.

use std::cell::OnceCell;
use std::fmt;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;
use std::rc::Rc;

use super::array::{ArrayCell, ArrayRef};
use super::big::Big;
use super::heap::Block;

#[cfg(not(all(target_pointer_width = "64", target_endian = "little")))]
compile_error!("oxawk's values need a 64-bit little-endian target");

/// Owns a reference, so dropping it has work to do.
const COUNTED: u8 = 0x80;
/// Storing it takes more than a copy of its bits.
const SPECIAL: u8 = 0x40;
/// Its text is elsewhere: in a block if it is counted, and otherwise borrowed.
const OUT_OF_LINE: u8 = 0x20;
const TEXT: u8 = 0x10;
const KIND: u8 = 0x0f;

const HEAP: u8 = COUNTED | SPECIAL | OUT_OF_LINE | TEXT;
const BORROWED: u8 = SPECIAL | OUT_OF_LINE | TEXT;
const SHARED: u8 = COUNTED | SPECIAL;

pub(super) const TAG_SHIFT: u32 = 56;
pub(super) const LENGTH_SHIFT: u32 = 48;
pub(super) const BELOW_LENGTH: u64 = (1 << LENGTH_SHIFT) - 1;

/// How a value is held. `Conversion::type_of` gives its type in awk's terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    Number,
    Bool,
    /// Never used, so it may still become an array.
    Untyped,
    /// A scalar that was never assigned: both "" and 0.
    Unassigned,
    String,
    /// Text from outside the program, which is a strnum if it looks like a number.
    Input,
    Regex,
    /// A field past `NF`: unassigned to `typeof`, but only a string in comparisons.
    MissingField,
    Array,
    /// An untyped variable that was passed to a function. Its first use decides for all who share it.
    Undecided,
    Big,
    /// A number that keeps its first string: under `--historic-values`, or from [`Value::parsed_strnum`].
    Remembered,
    /// An array key that is an integer. Only arrays hold these.
    IntegerKey,
    /// A slot with no element. Only arrays hold these.
    Absent,
}

pub struct Remembered {
    pub number: f64,
    pub text: OnceCell<Value>,
    pub is_strnum: bool,
}

#[repr(C)]
pub struct Value {
    pub(super) low: u64,
    pub(super) high: u64,
    not_shareable: PhantomData<Rc<()>>,
}

const fn tagged(flags: u8, kind: Kind) -> u64 {
    ((flags | kind as u8) as u64) << TAG_SHIFT
}

impl Value {
    pub const UNTYPED: Value = Value::from_words(0, tagged(SPECIAL, Kind::Untyped));
    pub const UNASSIGNED: Value = Value::from_words(0, tagged(TEXT, Kind::Unassigned));
    pub const MISSING_FIELD: Value = Value::from_words(0, tagged(TEXT, Kind::MissingField));
    pub const EMPTY: Value = Value::from_words(0, tagged(TEXT, Kind::String));
    pub(super) const ABSENT: Value = Value::from_words(0, tagged(SPECIAL, Kind::Absent));

    #[inline(always)]
    pub(super) const fn from_words(low: u64, high: u64) -> Value {
        Value { low, high, not_shareable: PhantomData }
    }

    #[inline(always)]
    pub const fn number(number: f64) -> Value {
        Value::from_words(number.to_bits(), 0)
    }

    #[inline]
    pub fn bool(truth: bool) -> Value {
        Value::from_words(f64::from(truth).to_bits(), tagged(0, Kind::Bool))
    }

    pub fn big(big: impl Into<Rc<Big>>) -> Value {
        Value::shared(big.into(), Kind::Big)
    }

    #[inline]
    pub fn array(array: ArrayRef) -> Value {
        Value::shared(array.0, Kind::Array)
    }

    pub(super) fn undecided(cell: ArrayRef) -> Value {
        Value::shared(cell.0, Kind::Undecided)
    }

    pub fn remembered(number: f64) -> Value {
        Value::shared(Rc::new(Remembered { number, text: OnceCell::new(), is_strnum: false }), Kind::Remembered)
    }

    /// A strnum whose number its text would not give under the run's settings.
    pub fn parsed_strnum(number: f64, text: &[u8]) -> Value {
        Value::shared(
            Rc::new(Remembered { number, text: Value::string(text).into(), is_strnum: true }),
            Kind::Remembered,
        )
    }

    fn shared<T>(shared: Rc<T>, kind: Kind) -> Value {
        Value::from_words(Rc::into_raw(shared) as u64, tagged(SHARED, kind))
    }

    #[inline(always)]
    pub(super) fn integer_key(key: i64) -> Value {
        Value::from_words(key as u64, tagged(SPECIAL, Kind::IntegerKey))
    }

    /// `bytes` holds `length` bytes and then zeros.
    #[inline(always)]
    pub(super) fn inline(bytes: u128, length: usize, kind: Kind) -> Value {
        Value::from_words(bytes as u64, (bytes >> 64) as u64 | (length as u64) << LENGTH_SHIFT | tagged(TEXT, kind))
    }

    /// Takes over a reference to `block`.
    #[inline(always)]
    pub(super) fn on_heap(block: Block, length: usize, kind: Kind) -> Value {
        Value::from_words(block.0.as_ptr() as u64, length as u64 | tagged(HEAP, kind))
    }

    #[inline(always)]
    pub(super) fn borrowing(text: &[u8], kind: Kind) -> Value {
        Value::from_words(text.as_ptr() as u64, text.len() as u64 | tagged(BORROWED, kind))
    }

    #[inline(always)]
    fn tag(&self) -> u8 {
        (self.high >> TAG_SHIFT) as u8
    }

    #[inline(always)]
    pub fn kind(&self) -> Kind {
        // SAFETY: every constructor puts a `Kind` in these bits.
        unsafe { std::mem::transmute(self.tag() & KIND) }
    }

    /// Changes which kind of string this is.
    #[inline(always)]
    pub fn with_text_kind(mut self, kind: Kind) -> Value {
        assert!(self.has_text() && matches!(kind, Kind::String | Kind::Input | Kind::Regex));
        self.high = self.high & !(u64::from(KIND) << TAG_SHIFT) | tagged(0, kind);
        self
    }

    /// The number, if this is a plain number: not a bool, a big number or a strnum.
    #[inline(always)]
    pub fn as_number(&self) -> Option<f64> {
        (self.high == 0).then(|| self.number_bits())
    }

    /// The number in a value that is known to be a number, a bool or unset.
    #[inline(always)]
    pub fn number_bits(&self) -> f64 {
        f64::from_bits(self.low)
    }

    /// Stores a number, with a single write when it replaces one.
    #[inline(always)]
    pub fn set_number(&mut self, number: f64) {
        if self.high != 0 {
            *self = Value::number(0.0);
        }
        self.low = number.to_bits();
    }

    /// Both numbers, if both are plain ones. One branch tests the two.
    #[inline(always)]
    pub fn both_numbers(left: &Value, right: &Value) -> Option<(f64, f64)> {
        (left.high | right.high == 0).then(|| (left.number_bits(), right.number_bits()))
    }

    /// Whether two values are equal, if one is a short string, which forbids a numeric comparison, and
    /// the other has text that is short too or of another length.
    #[inline(always)]
    pub fn equal_to_short_string(left: &Value, right: &Value) -> Option<bool> {
        let string = TEXT | Kind::String as u8;
        let (short, other) = if right.tag() == string { (right, left) } else { (left, right) };
        if short.tag() != string {
            None
        } else if other.is_inline() {
            Some((left.low ^ right.low) | (left.high ^ right.high) << u8::BITS == 0)
        } else {
            (other.text()?.len() != short.bytes().len()).then_some(false)
        }
    }

    /// A copy, if that is only a copy of the bits.
    #[inline(always)]
    pub fn plain_copy(&self) -> Option<Value> {
        let bits = self.bits();
        bits.is_plain().then(|| ManuallyDrop::into_inner(bits))
    }

    /// Reads the words one by one. The compiler would merge the reads into one, which stalls the
    /// processor for a dozen cycles when the words have just been written one by one.
    #[inline(always)]
    fn bits(&self) -> ManuallyDrop<Value> {
        // SAFETY: both references are valid.
        ManuallyDrop::new(unsafe {
            Value::from_words((&raw const self.low).read_volatile(), (&raw const self.high).read_volatile())
        })
    }

    /// Stores a value and returns the old one.
    #[inline(always)]
    pub fn replace(&mut self, value: Value) -> Value {
        let (old, new) = (self.bits(), ManuallyDrop::new(value));
        (self.low, self.high) = (new.low, new.high);
        ManuallyDrop::into_inner(old)
    }

    #[inline(always)]
    pub fn has_text(&self) -> bool {
        self.tag() & TEXT != 0
    }

    #[inline(always)]
    pub(super) fn is_inline(&self) -> bool {
        self.tag() & (TEXT | OUT_OF_LINE) == TEXT
    }

    #[inline(always)]
    pub fn is_counted(&self) -> bool {
        self.tag() & COUNTED != 0
    }

    /// Whether a copy of its bits is a complete, storable copy: a number, a short string or unassigned.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.tag() & (SPECIAL | COUNTED) == 0
    }

    #[inline(always)]
    pub(super) fn is_absent(&self) -> bool {
        self.high == tagged(SPECIAL, Kind::Absent)
    }

    #[inline(always)]
    pub(super) fn as_integer_key(&self) -> Option<i64> {
        (self.high == tagged(SPECIAL, Kind::IntegerKey)).then_some(self.low as i64)
    }

    #[inline(always)]
    pub(super) fn block(&self) -> Option<Block> {
        // SAFETY: a heap string's first word is its block's address.
        (self.tag() >= HEAP).then(|| Block(unsafe { NonNull::new_unchecked(self.low as *mut u8) }))
    }

    /// The bytes of a string, strnum, regex or unassigned value. Numbers need a `Conversion`.
    #[inline(always)]
    pub fn text(&self) -> Option<&[u8]> {
        if !self.has_text() {
            return None;
        }
        let (start, length) = if self.tag() & OUT_OF_LINE == 0 {
            (std::ptr::from_ref(self).cast(), (self.high >> LENGTH_SHIFT) as u8 as usize)
        } else {
            (self.low as *const u8, (self.high & BELOW_LENGTH) as usize)
        };
        // SAFETY: the bytes are in this value, in a block that it keeps alive, or borrowed under the
        // contract of `Value::field`.
        Some(unsafe { std::slice::from_raw_parts(start, length) })
    }

    /// Like [`Value::text`], for a value known to have text. Anything else gives no bytes.
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        self.text().unwrap_or_default()
    }

    #[inline(always)]
    fn shared_as<T>(&self, kind: Kind) -> Option<ManuallyDrop<Rc<T>>> {
        // SAFETY: callers pair each kind with the type that `Value::shared` was given for it.
        (self.high == tagged(SHARED, kind)).then(|| ManuallyDrop::new(unsafe { Rc::from_raw(self.low as *const T) }))
    }

    #[inline(always)]
    fn borrow_shared<T>(&self, kind: Kind) -> Option<&T> {
        // SAFETY: as in `shared_as`, and this value keeps the `Rc` alive.
        (self.high == tagged(SHARED, kind)).then(|| unsafe { &*(self.low as *const T) })
    }

    /// [`Value::as_array`] for a fast path, whose slow path settles the variable.
    #[inline(always)]
    pub fn settled_array(&self) -> Option<&ArrayCell> {
        self.borrow_shared(Kind::Array)
    }

    #[inline(always)]
    pub(super) fn as_undecided(&self) -> Option<&ArrayCell> {
        self.borrow_shared(Kind::Undecided)
    }

    #[inline]
    pub(super) fn to_settled_array(&self) -> Option<ArrayRef> {
        self.shared_as(Kind::Array).map(|array| ArrayRef(Rc::clone(&array)))
    }

    pub(super) fn to_undecided(&self) -> Option<ArrayRef> {
        self.shared_as(Kind::Undecided).map(|cell| ArrayRef(Rc::clone(&cell)))
    }

    pub fn as_big(&self) -> Option<&Big> {
        self.borrow_shared(Kind::Big)
    }

    pub fn to_big(&self) -> Option<Rc<Big>> {
        self.shared_as(Kind::Big).map(|big| Rc::clone(&big))
    }

    pub fn as_remembered(&self) -> Option<&Remembered> {
        self.borrow_shared(Kind::Remembered)
    }

    /// Moves the value out and leaves an untyped one.
    #[inline(always)]
    pub fn take(&mut self) -> Value {
        self.replace(Value::UNTYPED)
    }

    #[inline(never)]
    fn clone_special(&self) -> Value {
        if let Some(block) = self.block() {
            // SAFETY: this value holds a reference to the block.
            unsafe { block.retain() };
        } else if self.tag() & !KIND == BORROWED {
            return Value::with_text(self.bytes(), self.kind());
        } else if self.is_counted() {
            match self.kind() {
                Kind::Big => std::mem::forget(self.to_big()),
                Kind::Remembered => {
                    std::mem::forget(self.shared_as::<Remembered>(Kind::Remembered).as_deref().cloned())
                }
                kind => std::mem::forget(self.shared_as::<ArrayCell>(kind).as_deref().cloned()),
            }
        }
        Value::from_words(self.low, self.high)
    }

    /// Takes the words by value, so that a value being dropped can stay in machine registers.
    #[inline(never)]
    fn release(low: u64, high: u64) {
        let value = ManuallyDrop::new(Value::from_words(low, high));
        if let Some(block) = value.block() {
            // SAFETY: the value held a reference to the block and is never used again.
            return unsafe { block.release() };
        }
        match value.kind() {
            Kind::Big => drop(value.shared_as::<Big>(Kind::Big).map(ManuallyDrop::into_inner)),
            Kind::Remembered => drop(value.shared_as::<Remembered>(Kind::Remembered).map(ManuallyDrop::into_inner)),
            kind => drop(value.shared_as::<ArrayCell>(kind).map(ManuallyDrop::into_inner)),
        }
    }

    /// The same value as a variable may hold it: not borrowed, and unassigned rather than untyped.
    #[inline]
    pub fn into_scalar(mut self) -> Value {
        self.use_as_scalar();
        self.into_owned()
    }

    /// The same value, with its own copy of any borrowed text.
    #[inline(always)]
    pub fn into_owned(self) -> Value {
        if self.tag() & !KIND == BORROWED { self.clone_special() } else { self }
    }
}

/// A clone never borrows, so it can be stored anywhere.
impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Value {
        self.plain_copy().unwrap_or_else(|| self.clone_special())
    }
}

impl Drop for Value {
    #[inline(always)]
    fn drop(&mut self) {
        if self.is_counted() {
            Value::release(self.low, self.high);
        }
    }
}

impl Default for Value {
    fn default() -> Value {
        Value::UNASSIGNED
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Value {
        Value::number(number)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.kind(), self.text()) {
            (kind, Some(text)) => write!(f, "{kind:?}(\"{}\")", text.escape_ascii()),
            (kind @ (Kind::Number | Kind::Bool), _) => write!(f, "{kind:?}({})", self.number_bits()),
            (kind, _) => write!(f, "{kind:?}"),
        }
    }
}
