//! `get_file`: shows an extension the C structures of a redirection, which ordinary ones get only now.

use std::any::Any;
use std::ptr;
use std::rc::Rc;

use awk_ext::sys::{awk_input_buf_t, awk_output_buf_t};

use super::input::{InputBuffer, ParsedInput};
use super::output::{OutputBuffer, WrappedOutput};
use crate::error::{Severity, shown};
use crate::host::door::{Answer, Refusal, Session};
use crate::vm::streams::{Mode, StreamId};

/// The two ends of a stream. One may be null.
type Ends = (*const awk_input_buf_t, *const awk_output_buf_t);

/// The structures that describe a stream which no hook has. They live until it is closed.
#[derive(Default)]
struct Shown {
    input: Option<InputBuffer>,
    output: Option<OutputBuffer>,
}

impl Session<'_> {
    pub fn main_input(&mut self) -> Answer<Ends> {
        let stream = self.vm.current_file()?.ok_or(Refusal::No)?;
        Ok((self.input_of(stream).ok_or(Refusal::No)?, ptr::null()))
    }

    pub fn redirection(&mut self, name: &[u8], kind: &[u8], descriptor: i32) -> Answer<Ends> {
        let mode = match kind {
            b"<" => Mode::Read,
            b">" => Mode::Write,
            b">>" => Mode::Append,
            b"|<" => Mode::FromCommand,
            b"|>" => Mode::ToCommand,
            b"|&" => Mode::TwoWay,
            _ => {
                let message = format!("cannot open unrecognized file type `{}' for `{}'", shown(kind), shown(name));
                self.vm.warn(Severity::Warning, message)?;
                return Err(Refusal::No);
            }
        };
        let stream =
            self.vm.redirection(name, mode, Some(descriptor).filter(|&given| given >= 0))?.ok_or(Refusal::No)?;
        match (self.input_of(stream), self.output_of(stream, name, mode == Mode::Append)?) {
            (None, None) => Err(Refusal::No),
            (input, output) => Ok((input.unwrap_or(ptr::null()), output.unwrap_or(ptr::null()))),
        }
    }

    fn shown_for(&mut self, stream: StreamId) -> Option<&mut Shown> {
        self.vm.stream_attachment(stream).get_or_insert_with(|| Box::new(Shown::default())).downcast_mut()
    }

    fn input_of(&mut self, stream: StreamId) -> Option<*const awk_input_buf_t> {
        let end = self.vm.input_end(stream)?;
        if let Some(hook) = end.hook {
            return Some((&*hook as &dyn Any).downcast_ref::<ParsedInput>()?.buffer.address());
        }
        let buffer = &mut self.shown_for(stream)?.input;
        buffer.take_if(|old| old.descriptor() != end.descriptor || old.name.as_bytes() != end.name.bytes());
        Some(buffer.get_or_insert_with(|| InputBuffer::new(end.name.bytes(), end.descriptor)).address())
    }

    /// From now on the program's own output goes through the `FILE` too, which keeps the two in order.
    fn output_of(&mut self, stream: StreamId, name: &[u8], append: bool) -> Answer<Option<*const awk_output_buf_t>> {
        let Some(end) = self.vm.output_end(stream)? else { return Ok(None) };
        if let Some(hook) = end.hook {
            return Ok((&*hook as &dyn Any)
                .downcast_ref::<WrappedOutput>()
                .map(|output| output.buffer.address().cast_const()));
        }
        let Some(descriptor) =
            end.descriptor.filter(|&descriptor| !end.is_standard || descriptor <= libc::STDERR_FILENO)
        else {
            return Ok(None);
        };
        let buffer = OutputBuffer::new(name, append);
        buffer.open(super::own(name, descriptor))?;
        if end.is_standard {
            return Ok(self.shown_for(stream).map(|shown| shown.output.get_or_insert(buffer).address().cast_const()));
        }
        let address = buffer.address();
        self.vm.hand_over_output(stream, Rc::new(WrappedOutput::new(self.call.door.clone(), buffer, None)));
        Ok(Some(address))
    }
}
