//! Packages as archives. Nothing in one depends on when or where it was written.

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use shotbook_manifest::{MAX_FILES, is_plain_path};
use shotbook_names::quoted;
use shotbook_text::Diagnostic;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::failed;

/// Each point of a study has two files and a folder.
pub(crate) const MAX_ENTRIES: usize = 4 * MAX_FILES;
/// A tar file's long names and attributes are held in memory.
const MAX_HEADER_BYTES: u64 = 1 << 16;

/// The kinds of archive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ArchiveFormat {
    /// `.zip`
    Zip,
    /// `.tar`
    Tar,
    /// `.tar.gz` or `.tgz`
    TarGz,
}

impl ArchiveFormat {
    /// The one that a file's name stands for.
    pub fn of(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let ends = [
            (".zip", Self::Zip),
            (".tar", Self::Tar),
            (".tar.gz", Self::TarGz),
            (".tgz", Self::TarGz),
        ];
        ends.into_iter().find(|(end, _)| name.ends_with(end)).map(|(_, format)| format)
    }

    /// Writes these files of a folder, in their order.
    pub fn write(self, folder: &Path, names: &[String], out: &Path) -> io::Result<()> {
        let out = BufWriter::new(File::create_new(out)?);
        let out = match self {
            Self::Tar => tar(folder, names, out)?,
            Self::TarGz => {
                tar(folder, names, GzEncoder::new(out, Compression::fast()))?.finish()?
            }
            Self::Zip => {
                let mut zip = ZipWriter::new(out);
                for name in names {
                    let mut file = File::open(folder.join(name))?;
                    let options = SimpleFileOptions::DEFAULT
                        .compression_method(CompressionMethod::Stored)
                        .unix_permissions(0o644);
                    zip.start_file(name, options.large_file(file.metadata()?.len() >= 1 << 31))?;
                    io::copy(&mut file, &mut zip)?;
                }
                zip.finish()?
            }
        };
        out.into_inner()?.sync_all()
    }

    /// Unpacks at most `limit` bytes of plain files into an empty folder.
    pub fn unpack(self, archive: &Path, folder: &Path, limit: u64) -> Result<(), Diagnostic> {
        let mut target = Target { folder, left: limit, entries: 0 };
        let mut unpack = || {
            let file = BufReader::new(File::open(archive)?);
            match self {
                Self::Tar => target.untar(file),
                Self::TarGz => target.untar(GzDecoder::new(file)),
                Self::Zip => {
                    let mut zip = ZipArchive::new(file)?;
                    (0..zip.len()).try_for_each(|index| {
                        let entry = zip.by_index(index)?;
                        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
                        target.add(
                            &name,
                            (!entry.is_symlink()).then_some(entry.is_dir()),
                            entry.size(),
                            entry,
                        )
                    })
                }
            }
        };
        unpack().map_err(|error| match error.kind() {
            io::ErrorKind::FileTooLarge => {
                failed(archive, format_args!("it unpacks to more than the limit of {limit} bytes"))
                    .with_help("if you trust its sender, raise that with --max-unpacked")
            }
            _ => failed(archive, format_args!("it cannot be unpacked: {error}"))
                .with_help("ask its sender to pack it again"),
        })
    }
}

fn tar<W: Write>(folder: &Path, names: &[String], out: W) -> io::Result<W> {
    let mut tar = tar::Builder::new(out);
    for name in names {
        let (file, mut header) = (File::open(folder.join(name))?, tar::Header::new_gnu());
        header.set_size(file.metadata()?.len());
        header.set_mode(0o644);
        header.set_mtime(1 << 30);
        header.set_uid(0);
        header.set_gid(0);
        tar.append_data(&mut header, name, file)?;
    }
    tar.into_inner()
}

struct Target<'a> {
    folder: &'a Path,
    left: u64,
    entries: usize,
}

impl Target<'_> {
    fn untar(&mut self, stream: impl Read) -> io::Result<()> {
        let mut long_name = None;
        for entry in tar::Archive::new(stream).entries()?.raw(true) {
            let mut entry = entry?;
            let (kind, size) = (entry.header().entry_type(), entry.size());
            if kind.is_gnu_longname()
                || kind.is_pax_local_extensions()
                || kind.is_pax_global_extensions()
            {
                if size > MAX_HEADER_BYTES {
                    return Err(io::Error::other(format!(
                        "a header has more than {MAX_HEADER_BYTES} bytes"
                    )));
                }
                self.spend(size)?;
                let mut bytes = Vec::new();
                entry.read_to_end(&mut bytes)?;
                let text = String::from_utf8_lossy(&bytes);
                let pax =
                    text.lines().find_map(|line| line.split_once(' ')?.1.strip_prefix("path="));
                long_name =
                    if kind.is_gnu_longname() { Some(text.trim_end_matches('\0')) } else { pax }
                        .map(str::to_owned);
                continue;
            }
            let name = long_name
                .take()
                .unwrap_or_else(|| String::from_utf8_lossy(&entry.path_bytes()).into());
            self.add(
                &name,
                (kind.is_file() || kind.is_dir()).then_some(kind.is_dir()),
                size,
                entry,
            )?;
        }
        Ok(())
    }

    /// `is_folder` is `None` for a link or a device.
    fn add(
        &mut self,
        name: &str,
        is_folder: Option<bool>,
        size: u64,
        content: impl Read,
    ) -> io::Result<()> {
        let refused = |why| Err(io::Error::other(format!("{} {why}", quoted(name))));
        let path = name.strip_prefix("./").unwrap_or(name).trim_end_matches('/');
        self.spend(size)?;
        match is_folder {
            None => refused("is a link or a special file"),
            Some(true) => Ok(()),
            Some(false) if !is_plain_path(path) => {
                refused("leads out of the package, or has more than 1024 bytes")
            }
            Some(false) => {
                let path = self.folder.join(path);
                fs::create_dir_all(path.with_file_name(""))?;
                match io::copy(&mut content.take(size + 1), &mut File::create_new(path)?)? {
                    written if written == size => Ok(()),
                    _ => refused("is not as long as it says"),
                }
            }
        }
    }

    fn spend(&mut self, bytes: u64) -> io::Result<()> {
        self.entries += 1;
        if self.entries > MAX_ENTRIES {
            return Err(io::Error::other(format!("it has more than {MAX_ENTRIES} entries")));
        }
        self.left = self.left.checked_sub(bytes).ok_or(io::ErrorKind::FileTooLarge)?;
        Ok(())
    }
}
