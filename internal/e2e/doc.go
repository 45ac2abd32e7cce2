// Package e2e holds the tests that drive the real fdlm binary, as a user would.
package e2e
