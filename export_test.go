package crossbook

// OpenFileStoreOn is OpenFileStore on another file system.
var OpenFileStoreOn = openFileStore
