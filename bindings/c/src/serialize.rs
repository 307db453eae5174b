//! Copies, describes and frees databases.

use std::ffi::{c_char, c_int};

use crate::allocator::{ALIGNMENT, DATABASES, OTHERS};
use crate::database::{Database, Header, Mode};
use crate::registry;
use crate::status::{Failure, Status, guarded, required, slice};

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_free_database(database: *mut Header) -> c_int {
    guarded(|| {
        if !database.is_null() {
            // SAFETY: it is the caller's database, which is given up.
            unsafe {
                registry::remove_owner(&Database::at(database)?.header.key);
                DATABASES.free(database);
            }
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_database_size(database: *const Header, size: Option<&mut usize>) -> c_int {
    guarded(|| {
        required(size)
            // SAFETY: it is the caller's database.
            .and_then(|size| unsafe { Database::at(database) }.map(|it| *size = it.bytes.len()))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_serialize_database(
    database: *const Header,
    bytes: Option<&mut *mut c_char>,
    len: Option<&mut usize>,
) -> c_int {
    guarded(|| {
        let (bytes, len) = (required(bytes)?, required(len)?);
        if !database.addr().is_multiple_of(ALIGNMENT) {
            return Err(Failure::BadAlignment);
        }
        // SAFETY: it is the caller's database.
        let database = unsafe { Database::at(database) }?;
        (*bytes, *len) = (OTHERS.copy(database.bytes)?, database.bytes.len());
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_deserialize_database(
    bytes: *const u8,
    len: usize,
    database: Option<&mut *mut Header>,
) -> c_int {
    guarded(|| {
        // SAFETY: these are the caller's bytes.
        let (bytes, database) = (unsafe { slice(bytes, len) }?, required(database)?);
        *database = std::ptr::null_mut();
        let key = Database::serialized(bytes)?.header.key;
        *database = DATABASES.copy(bytes)?;
        registry::add_owner(key, None);
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_deserialize_database_at(
    bytes: *const u8,
    len: usize,
    place: *mut u8,
) -> c_int {
    guarded(|| {
        // SAFETY: these are the caller's bytes.
        let (bytes, place) = (
            unsafe { slice(bytes, len) }?,
            required(std::ptr::NonNull::new(place))?,
        );
        if !place.addr().get().is_multiple_of(ALIGNMENT) {
            return Err(Failure::BadAlignment);
        }
        Database::serialized(bytes)?;
        // SAFETY: the caller has made room for as many bytes as `hs_serialized_database_size` says.
        unsafe { place.as_ptr().copy_from(bytes.as_ptr(), len) };
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_serialized_database_size(
    bytes: *const u8,
    len: usize,
    size: Option<&mut usize>,
) -> c_int {
    guarded(|| {
        // SAFETY: these are the caller's bytes.
        Database::serialized(unsafe { slice(bytes, len) }?)?;
        required(size).map(|size| *size = len)
    })
}

/// Programs take this text apart, so it has Hyperscan's form.
fn describe<'a>(
    info: Option<&mut *mut c_char>,
    database: impl FnOnce() -> Status<Database<'a>>,
) -> c_int {
    guarded(|| {
        let info = required(info)?;
        *info = std::ptr::null_mut();
        let mode = match database()?.mode()? {
            Mode::Block => "BLOCK",
            Mode::Stream => "STREAM",
            Mode::Vectored => "VECTORED",
        };
        OTHERS
            .copy(format!("Version: 5.4.0 Features:  Mode: {mode}\0").as_bytes())
            .map(|text| *info = text)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_database_info(
    database: *const Header,
    info: Option<&mut *mut c_char>,
) -> c_int {
    describe(info, || {
        // SAFETY: it is the caller's database.
        unsafe { Database::at(database) }.or(Err(Failure::Invalid))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hs_serialized_database_info(
    bytes: *const u8,
    len: usize,
    info: Option<&mut *mut c_char>,
) -> c_int {
    // SAFETY: these are the caller's bytes.
    describe(info, || Database::serialized(unsafe { slice(bytes, len) }?))
}
