// Package browser tests the inspector's page in a headless Chromium. It is a module of its own,
// so that building wabridge downloads no browser driver.
//
// With TEST_SCREENSHOTS set to a folder, the tests save pictures there. The README's is readme.png.
package browser
