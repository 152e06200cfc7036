//! The built-in functions, as the parser knows them.

use std::ops::RangeInclusive;

const MANY: usize = usize::MAX;

/// Which awk first had a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The awk of Version 7 Unix.
    Original,
    /// Later versions of awk, and POSIX.
    Posix,
    /// gawk. A program may define a function or parameter of the same name.
    Gawk,
}

macro_rules! builtins {
    ($($variant:ident $name:literal $arguments:expr, $origin:ident;)*) => {
        /// A built-in function.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Builtin {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        impl Builtin {
            /// Every built-in function, in order of name and of discriminant.
            pub const ALL: &[Builtin] = &[$(Builtin::$variant),*];

            /// The function with this name.
            pub fn named(name: &str) -> Option<Builtin> {
                match name {
                    $($name => Some(Builtin::$variant),)*
                    _ => None,
                }
            }

            /// Its name in awk.
            pub fn name(self) -> &'static str {
                match self {
                    $(Builtin::$variant => $name,)*
                }
            }

            /// How many arguments a call may have.
            pub fn argument_range(self) -> RangeInclusive<usize> {
                match self {
                    $(Builtin::$variant => $arguments,)*
                }
            }

            /// Which awk first had it.
            pub fn origin(self) -> Origin {
                match self {
                    $(Builtin::$variant => Origin::$origin,)*
                }
            }
        }
    };
}

builtins! {
    And "and" 0..=MANY, Gawk;
    Asort "asort" 1..=3, Gawk;
    Asorti "asorti" 1..=3, Gawk;
    Atan2 "atan2" 2..=2, Posix;
    Bindtextdomain "bindtextdomain" 1..=2, Gawk;
    Close "close" 1..=2, Posix;
    Compl "compl" 1..=1, Gawk;
    Cos "cos" 1..=1, Posix;
    Dcgettext "dcgettext" 1..=3, Gawk;
    Dcngettext "dcngettext" 3..=5, Gawk;
    Exp "exp" 1..=1, Original;
    Fflush "fflush" 0..=1, Original;
    Gensub "gensub" 3..=4, Gawk;
    Gsub "gsub" 2..=3, Posix;
    Index "index" 2..=2, Original;
    Int "int" 1..=1, Original;
    Isarray "isarray" 1..=1, Gawk;
    Length "length" 0..=1, Original;
    Log "log" 1..=1, Original;
    Lshift "lshift" 2..=2, Gawk;
    Match "match" 2..=3, Posix;
    Mkbool "mkbool" 1..=1, Gawk;
    Mktime "mktime" 1..=2, Gawk;
    Or "or" 0..=MANY, Gawk;
    Patsplit "patsplit" 2..=4, Gawk;
    Rand "rand" 0..=0, Posix;
    Rshift "rshift" 2..=2, Gawk;
    Sin "sin" 1..=1, Posix;
    Split "split" 2..=4, Original;
    Sprintf "sprintf" 0..=MANY, Original;
    Sqrt "sqrt" 1..=1, Original;
    Srand "srand" 0..=1, Posix;
    Strftime "strftime" 0..=3, Gawk;
    Strtonum "strtonum" 1..=1, Gawk;
    Sub "sub" 2..=3, Posix;
    Substr "substr" 2..=3, Original;
    System "system" 1..=1, Posix;
    Systime "systime" 0..=0, Gawk;
    Tolower "tolower" 1..=1, Posix;
    Toupper "toupper" 1..=1, Posix;
    Typeof "typeof" 1..=2, Gawk;
    Xor "xor" 0..=MANY, Gawk;
}

impl Builtin {
    /// Whether `--posix` and `--traditional` make its name an ordinary one.
    pub fn is_gawk_only(self) -> bool {
        self.origin() == Origin::Gawk
    }
}
