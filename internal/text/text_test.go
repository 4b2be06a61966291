package text_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus/internal/text"
)

func TestLine(t *testing.T) {
	assert.Equal(t, "Süd\u00A0 a b c d \uFFFD[2J\uFFFD\uFFFD\uFFFD", text.Line("Süd\u00A0 a\nb\tc\u2028d\r\x1b[2J\u009B\u202E\xff"))
}

func TestExcerpt(t *testing.T) {
	assert.Equal(t, "ä b", text.Excerpt(" ä \n b ", 3))
	assert.Equal(t, "ä b…", text.Excerpt("ä b c", 3))
}
