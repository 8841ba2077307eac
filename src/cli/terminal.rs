//! The only way to the terminal. Text from repositories and from SAP passes through here, and stays text.

use std::borrow::Cow;
use std::fmt::{Display, Write as _};
use std::io::{self, Write as _};
use std::sync::atomic::{AtomicBool, Ordering};

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};

pub(super) const PLAIN: Style = Style::new();
pub(super) const BOLD: Style = Style::new().bold();
pub(super) const DIM: Style = Style::new().dimmed();
pub(super) const RED: Style = AnsiColor::Red.on_default();
pub(super) const GREEN: Style = AnsiColor::Green.on_default();
pub(super) const YELLOW: Style = AnsiColor::Yellow.on_default();
pub(super) const CYAN: Style = AnsiColor::Cyan.on_default();

static HAS_PRINTED: AtomicBool = AtomicBool::new(false);

/// Whether a character acts on a display: a control, or a mark that reorders the text around it.
pub(super) fn is_control(c: char) -> bool {
    let acts =
        c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}');
    acts && !matches!(c, '\t' | '\n')
}

/// Spells out every control character but tab and line feed.
pub(super) fn visible(text: &str) -> Cow<'_, str> {
    if !text.contains(is_control) {
        return text.into();
    }
    let spell = |c: char| if is_control(c) { c.escape_unicode().to_string() } else { c.to_string() };
    text.replace("\r\n", "\n").chars().map(spell).collect::<String>().into()
}

/// Output in the making, for one of the two streams.
pub(super) struct Screen {
    text: String,
    coloured: bool,
    is_stderr: bool,
}

impl Screen {
    pub fn stdout() -> Self {
        let coloured = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
        Self { text: String::new(), coloured, is_stderr: false }
    }

    pub fn stderr() -> Self {
        let coloured = AutoStream::choice(&io::stderr()) != ColorChoice::Never;
        Self { text: String::new(), coloured, is_stderr: true }
    }

    /// Adds to the line. Further lines of the text are indented, so that none can pass for a line of ours.
    pub fn put(&mut self, style: Style, text: impl Display) -> &mut Self {
        let style = if self.coloured { style } else { PLAIN };
        let text = text.to_string();
        let _ = write!(self.text, "{style}{}{style:#}", visible(&text).replace('\n', "\n    "));
        self
    }

    /// Adds to the line and ends it.
    pub fn line(&mut self, style: Style, text: impl Display) -> &mut Self {
        self.put(style, text).text.push('\n');
        self
    }

    /// Sets what follows apart from what came before, if anything did.
    pub fn gap(&mut self) -> &mut Self {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
        self
    }

    pub fn show(&mut self) {
        let text = std::mem::take(&mut self.text);
        if self.is_stderr { drop(io::stderr().write_all(text.as_bytes())) } else { print(text.as_bytes()) }
    }
}

/// Writes to standard output. A reader that has gone, as `head` does, is no error and changes no exit status.
pub(super) fn print(bytes: &[u8]) {
    let mut stdout = io::stdout().lock();
    HAS_PRINTED.store(true, Ordering::SeqCst);
    if let Err(cause) = stdout.write_all(bytes).and_then(|()| stdout.flush())
        && cause.kind() != io::ErrorKind::BrokenPipe
    {
        error(format_args!("cannot write to standard output: {cause}"));
    }
}

/// Ends the process from any thread. `last_words` are printed unless the run has printed its own.
pub(super) fn quit(status: i32, last_words: impl FnOnce()) -> ! {
    let _no_other_thread_prints = io::stdout().lock();
    if !HAS_PRINTED.load(Ordering::SeqCst) {
        last_words();
    }
    std::process::exit(status)
}

pub(super) fn error(message: impl Display) {
    Screen::stderr().put(RED.bold(), "error: ").line(PLAIN, message).show();
}

pub(super) fn note(message: impl Display) {
    Screen::stderr().line(PLAIN, message).show();
}
