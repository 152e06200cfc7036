//! The predefined variables, which have the first registers of every program.

use super::instruction::Reg;

macro_rules! specials {
    ($($variant:ident $name:literal $origin:ident,)*) => {
        /// A predefined variable.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Special {
            $($variant,)*
        }

        impl Special {
            pub const ALL: &[Special] = &[$(Special::$variant),*];

            pub fn named(name: &str) -> Option<Special> {
                match name {
                    $($name => Some(Special::$variant),)*
                    _ => None,
                }
            }

            pub fn name(self) -> &'static str {
                match self {
                    $(Special::$variant => $name,)*
                }
            }

            /// Whether `--posix` and `--traditional` make its name an ordinary one.
            pub fn is_gawk_only(self) -> bool {
                const POSIX: bool = false;
                const GAWK: bool = true;
                match self {
                    $(Special::$variant => $origin,)*
                }
            }
        }
    };
}

specials! {
    Argc "ARGC" POSIX,
    Argind "ARGIND" GAWK,
    Argv "ARGV" POSIX,
    Binmode "BINMODE" GAWK,
    Convfmt "CONVFMT" POSIX,
    Environ "ENVIRON" POSIX,
    Errno "ERRNO" GAWK,
    Fieldwidths "FIELDWIDTHS" GAWK,
    Filename "FILENAME" POSIX,
    Fnr "FNR" POSIX,
    Fpat "FPAT" GAWK,
    Fs "FS" POSIX,
    Functab "FUNCTAB" GAWK,
    Ignorecase "IGNORECASE" GAWK,
    Lint "LINT" GAWK,
    Nf "NF" POSIX,
    Nr "NR" POSIX,
    Ofmt "OFMT" POSIX,
    Ofs "OFS" POSIX,
    Ors "ORS" POSIX,
    Prec "PREC" GAWK,
    Procinfo "PROCINFO" GAWK,
    Rlength "RLENGTH" POSIX,
    Roundmode "ROUNDMODE" GAWK,
    Rs "RS" POSIX,
    Rstart "RSTART" POSIX,
    Rt "RT" GAWK,
    Subsep "SUBSEP" POSIX,
    Symtab "SYMTAB" GAWK,
    Textdomain "TEXTDOMAIN" GAWK,
}

impl Special {
    #[inline(always)]
    pub const fn register(self) -> Reg {
        Reg::at(self as usize)
    }

    pub fn at(register: Reg) -> Option<Special> {
        Special::ALL.get(register.index()).copied()
    }

    pub fn is_array(self) -> bool {
        use Special::*;
        matches!(self, Argv | Environ | Functab | Procinfo | Symtab)
    }

    /// Whether the interpreter must act on an assignment to it.
    pub(super) fn is_watched(self) -> bool {
        use Special::*;
        !self.is_array() && !matches!(self, Argc | Argind | Filename | Rlength | Rstart | Rt | Subsep | Textdomain)
    }
}

/// Registers in which the VM converts operands to strings. They hold nothing between instructions.
pub const SCRATCH: [Reg; 3] = {
    let first = Special::ALL.len();
    [Reg::at(first), Reg::at(first + 1), Reg::at(first + 2)]
};

/// Receives results that nothing reads.
pub const DISCARD: Reg = Reg::at(Special::ALL.len() + SCRATCH.len());

/// How many registers every program has before its own.
pub const FIXED_REGISTERS: usize = DISCARD.index() + 1;
