//! The notes of a call, kept as C strings.

use crate::Notes;
use libc::c_char;
use std::ffi::CString;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The notes of one call. Each note keeps its address for as long as the list lives.
#[derive(Clone, Default)]
pub(super) struct NoteList(Arc<Mutex<Vec<CString>>>);

impl NoteList {
    /// The receiver that adds each note to this list.
    pub(super) fn receiver(&self) -> Notes {
        let list = self.clone();
        Notes::new(move |note| list.lock().extend(CString::new(note.message.replace('\0', "?"))))
    }

    /// The note at `index`, or NULL past the last.
    pub(super) fn get(&self, index: usize) -> *const c_char {
        self.lock().get(index).map_or(std::ptr::null(), |note| note.as_ptr())
    }

    fn lock(&self) -> MutexGuard<'_, Vec<CString>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
