//! Flags that choose files and say how they are read.

use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::values;
use crate::input::{self, Decoding, Encoding};

#[derive(Debug, Default, Args)]
#[group(skip)]
pub struct FileFlags {
    /// Search directories, or the current one; follow links only where they are named
    #[arg(short = 'r', long, overrides_with = "directories")]
    pub recursive: bool,

    /// Like -r, but follow all links
    #[arg(short = 'R', long)]
    pub dereference_recursive: bool,

    /// What to do with a directory [default: read, which fails]
    #[arg(short = 'd', long, value_name = "ACTION")]
    pub directories: Option<DirectoryAction>,

    /// What to do with devices, pipes and sockets [default: read those that are named]
    #[arg(short = 'D', long, value_name = "ACTION", value_parser = ["read", "skip"])]
    pub devices: Option<String>,

    /// Search only files whose name matches GLOB; repeatable
    #[arg(long, value_name = "GLOB")]
    pub include: Vec<OsString>,

    /// Skip files whose name matches GLOB; repeatable
    #[arg(long, value_name = "GLOB")]
    pub exclude: Vec<OsString>,

    /// Skip files whose name matches a glob in FILE; repeatable
    #[arg(long, value_name = "FILE")]
    pub exclude_from: Vec<PathBuf>,

    /// Skip directories whose name matches GLOB; repeatable
    #[arg(long, value_name = "GLOB")]
    pub exclude_dir: Vec<OsString>,

    /// Search only the files of trees that match GLOB, or with ! skip them; implies -r; repeatable
    #[arg(short = 'g', long, value_name = "GLOB")]
    pub glob: Vec<String>,

    /// Search only files of TYPE, such as rust or py, in trees; implies -r; repeatable
    #[arg(short = 't', long = "type", value_name = "TYPE")]
    pub types: Vec<String>,

    /// Skip files of TYPE in trees; implies -r; repeatable
    #[arg(long, value_name = "TYPE")]
    pub type_not: Vec<String>,

    /// Go at most N levels down from each directory that is named; implies -r
    #[arg(long, value_name = "N", value_parser = values::count)]
    pub max_depth: Option<usize>,

    /// Skip files of trees that are larger than SIZE; K, M and G are allowed; implies -r
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    pub max_filesize: Option<u64>,

    /// Search files in order of their paths, or oldest first; implies -r
    #[arg(long, value_name = "KEY")]
    pub sort: Option<SortKey>,

    /// Also search the files that FILE names, one on each line or ended by NULs; repeatable
    #[arg(long, value_name = "FILE")]
    pub files_from: Vec<PathBuf>,

    /// The names in those files, once they have been read.
    #[arg(skip)]
    pub listed: Vec<PathBuf>,

    /// Print the types and their globs
    #[arg(long)]
    pub type_list: bool,

    /// Print the files that -r would search; takes no pattern
    #[arg(long)]
    pub files: bool,

    /// Search hidden files, as is done anyway
    #[arg(long)]
    pub hidden: bool,

    /// With -r, skip what ignore files such as .gitignore name
    #[arg(long, overrides_with = "no_ignore")]
    pub gitignore: bool,

    /// Undo an earlier --gitignore
    #[arg(long)]
    pub no_ignore: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum DirectoryAction {
    Read,
    Recurse,
    Skip,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum SortKey {
    None,
    Path,
    Modified,
    Accessed,
    Created,
}

const BINARY: [&str; 3] = ["text", "skip_binary", "binary_files"];

#[derive(Debug, Default, Args)]
#[group(skip)]
pub struct ReadingFlags {
    /// Print the lines of binary files as if they were text
    // The abbreviation that worked before there was --template.
    #[arg(short = 'a', long, alias = "te", overrides_with_all = BINARY)]
    pub text: bool,

    /// Take binary files to have no match
    #[arg(short = 'I', overrides_with_all = BINARY)]
    pub skip_binary: bool,

    /// How to treat a file with a NUL in its first 32 KiB [default: binary]
    #[arg(long, value_name = "TYPE", overrides_with_all = BINARY)]
    pub binary_files: Option<BinaryFiles>,

    /// Lines end in NUL, on input and output
    #[arg(short = 'z', long)]
    pub null_data: bool,

    /// Take bytes as they are: no CRLF, byte order mark or UTF-16 handling
    #[arg(short = 'U', long, conflicts_with = "encoding")]
    pub binary: bool,

    /// Decode input that has no byte order mark from NAME, such as latin1 or utf-16le
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Encoding>,

    /// Search gzip, zstd, xz, lzma, bzip2 and lz4 files without decoding them
    #[arg(long)]
    pub no_decompress: bool,

    /// Search the members of zip and tar files, and call them ARCHIVE/MEMBER
    #[arg(long)]
    pub archives: bool,

    /// Drop colour codes and other escape sequences before matching
    #[arg(long)]
    pub strip_ansi: bool,

    /// Read large files instead of mapping them into memory
    #[arg(long)]
    pub no_mmap: bool,

    /// Search only the lines whose first byte is at START or later, and before END
    #[arg(long, value_name = "START:[END]", value_parser = values::byte_range)]
    pub byte_range: Option<Range<u64>>,

    /// The longest line that is held for printing; K, M and G are allowed [default: 256M]
    // The abbreviation that worked before there was --max-length.
    #[arg(long, alias = "max-l", value_name = "SIZE", value_parser = values::size)]
    pub max_line_bytes: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum BinaryFiles {
    Binary,
    Text,
    WithoutMatch,
}

impl ReadingFlags {
    /// Whether input that seems to be in another encoding earns a hint.
    pub fn gives_hints(&self) -> bool {
        !self.binary && self.encoding.is_none()
    }

    /// How inputs and pattern files are opened, on one thread.
    pub fn input_options(&self) -> input::InputOptions {
        input::InputOptions {
            decompress: !self.no_decompress,
            map: !self.no_mmap,
            decoding: match self.encoding {
                _ if self.binary => Decoding::Off,
                Some(encoding) => Decoding::Assume(encoding),
                None => Decoding::Detect,
            },
            ..input::InputOptions::default()
        }
    }
}
