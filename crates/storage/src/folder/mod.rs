//! A folder of the local file system as a storage.

mod durable;
mod open_file;
mod upload;

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use uuid::Uuid;

use crate::key::is_part;
use crate::{Content, Key, Lock, Object, Put, Stat, Storage, StorageError, Upload};
use durable::{folders_of, make_folder, put_in_place, sync_folder};
use open_file::OpenFile;
use upload::FileUpload;

/// Each object is the file whose path below the root is its key. Locks need a file system that has them.
#[derive(Clone, Debug)]
pub struct Folder {
    root: PathBuf,
}

impl Folder {
    /// The root is made by the first write that makes its prefix.
    ///
    /// It may also be the path of a single file, which is then the object at [`Key::ROOT`].
    pub fn new(root: PathBuf) -> Self {
        Self { root }
    }

    fn path(&self, key: &Key) -> PathBuf {
        match key.as_str() {
            "" => self.root.clone(),
            key => self.root.join(key),
        }
    }
}

impl Storage for Folder {
    fn locate(&self, key: &Key) -> String {
        self.path(key).display().to_string()
    }

    fn stat(&self, key: &Key) -> Result<Stat, StorageError> {
        let about = fs::metadata(self.path(key))?;
        let time = about.modified()?;
        if about.is_dir() {
            return Ok(Stat::of_prefix(time));
        }
        Ok(Stat { change: change_of(&about), ..Stat::of_object(about.len(), time) })
    }

    fn read(&self, key: &Key) -> Result<Vec<u8>, StorageError> {
        Ok(fs::read(self.path(key))?)
    }

    fn open(&self, key: &Key) -> Result<Arc<dyn Object>, StorageError> {
        Ok(Arc::new(OpenFile::new(&self.path(key))?))
    }

    fn list(&self, prefix: &Key) -> Result<Vec<String>, StorageError> {
        let mut names = Vec::new();
        for entry in if_exists(fs::read_dir(self.path(prefix)))?.into_iter().flatten() {
            // A file that no key can name is not an object.
            names.extend(entry?.file_name().into_string().ok().filter(|name| is_part(name)));
        }
        Ok(names)
    }

    fn lock(&self, key: &Key) -> Result<Lock, StorageError> {
        let path = self.path(key);
        make_folder(parent(&path))?;
        let file = File::options().create(true).append(true).open(path)?;
        // The system releases it when the file is closed, or the process is gone.
        file.lock()?;
        Ok(Lock::new(Box::new(file)))
    }

    fn put(&self, _: &Lock, key: &Key, bytes: &[u8], how: Put) -> Result<(), StorageError> {
        let path = self.path(key);
        // The lock keeps the answer true until the rename.
        if how == Put::Create && path.exists() {
            return Err(io::Error::from(ErrorKind::AlreadyExists).into());
        }
        Ok(put_in_place(&[path], &|_, unfinished| write_synced(unfinished, bytes, how))?)
    }

    fn copy(&self, lock: &Lock, from: &Key, to: &Key) -> Result<(), StorageError> {
        self.put_all(lock, &[(to, Content::CopyOf(from))])
    }

    fn put_all(&self, _: &Lock, objects: &[(&Key, Content)]) -> Result<(), StorageError> {
        let paths = Vec::from_iter(objects.iter().map(|(key, _)| self.path(key)));
        for folder in folders_of(&paths) {
            let inside = paths.iter().zip(objects).filter(|(path, _)| parent(path) == folder);
            let (paths, contents): (Vec<_>, Vec<_>) =
                inside.map(|(path, object)| (path.clone(), object.1)).unzip();
            put_in_place(&paths, &|number, unfinished| match contents[number] {
                Content::Bytes(bytes) => write_synced(unfinished, bytes, Put::Replace),
                Content::CopyOf(source) => link_synced(&self.path(source), unfinished),
            })?;
        }
        Ok(())
    }

    fn append(&self, _: &Lock, key: &Key, keep: u64, bytes: &[u8]) -> Result<(), StorageError> {
        let path = self.path(key);
        make_folder(parent(&path))?;
        let mut file = File::options().create(true).append(true).open(&path)?;
        file.set_len(keep)?;
        file.write_all(bytes)?;
        file.sync_data()?;
        if keep == 0 {
            sync_folder(parent(&path))?;
        }
        Ok(())
    }

    fn write_at(&self, _: &Lock, key: &Key, offset: u64, bytes: &[u8]) -> Result<(), StorageError> {
        let mut file =
            File::options().create(offset == 0).write(true).truncate(false).open(self.path(key))?;
        if offset > 0 {
            file.seek(SeekFrom::Start(offset))?;
        }
        Ok(file.write_all(bytes)?)
    }

    fn add_line(&self, key: &Key, line: &str) -> Result<(), StorageError> {
        let path = self.path(key);
        let open = || File::options().create(true).append(true).open(&path);
        let mut file = match if_exists(open())? {
            Some(file) => file,
            None => fs::create_dir_all(parent(&path)).and_then(|()| open())?,
        };
        // In one write, which the system puts at the end as a whole.
        Ok(file.write_all(format!("{line}\n").as_bytes())?)
    }

    fn upload(&self, key: &Key) -> Result<Box<dyn Upload>, StorageError> {
        Ok(Box::new(FileUpload::new(self.path(key))?))
    }

    fn rename(&self, from: &Key, to: &Key) -> Result<(), StorageError> {
        Ok(fs::rename(self.path(from), self.path(to))?)
    }

    fn delete(&self, key: &Key) -> Result<(), StorageError> {
        Ok(fs::remove_file(self.path(key))?)
    }

    fn create_prefix(&self, prefix: &Key) -> Result<(), StorageError> {
        // Durable writes take a root that exists to be durable itself.
        make_folder(&self.root)?;
        Ok(fs::create_dir_all(self.path(prefix))?)
    }

    fn delete_prefix(&self, prefix: &Key) -> Result<(), StorageError> {
        // Renaming first shuts out a late upload, which would otherwise keep the folder alive.
        let path = self.path(prefix);
        let doomed = path.with_extension(Uuid::new_v4().to_string());
        fs::rename(path, &doomed)?;
        Ok(fs::remove_dir_all(doomed)?)
    }
}

fn write_synced(path: &Path, bytes: &[u8], how: Put) -> io::Result<()> {
    let mut options = File::options();
    if how == Put::ReplaceSecret {
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    let mut file = options.write(true).create_new(true).open(path)?;
    file.write_all(bytes)?;
    file.sync_all()
}

fn link_synced(source: &Path, path: &Path) -> io::Result<()> {
    // Some file systems have no hard links.
    fs::hard_link(source, path).or_else(|_| fs::copy(source, path).map(drop))?;
    File::options().write(true).open(path)?.sync_all()
}

/// The inode's time of change, which `touch` cannot set, mixed with its number.
#[cfg(unix)]
fn change_of(about: &fs::Metadata) -> u64 {
    use std::os::unix::fs::MetadataExt;
    let nanoseconds = about.ctime().wrapping_mul(1_000_000_000).wrapping_add(about.ctime_nsec());
    nanoseconds as u64 ^ about.ino().rotate_left(32)
}

#[cfg(not(unix))]
fn change_of(_: &fs::Metadata) -> u64 {
    0
}

/// Takes a missing file for `None`.
fn if_exists<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}

fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
