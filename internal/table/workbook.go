package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"fdlm/internal/text"
)

const (
	// maxUnpacked holds a million rows of three numbers twice over.
	maxUnpacked = 256 << 20
	// maxCells counts the empty ones too, which take no room in the file.
	maxCells = 32 << 20
)

func isWorkbook(content []byte) bool { return bytes.HasPrefix(content, []byte("PK\x03\x04")) }

// workbookSheet finds the table in an .xlsx file.
func workbookSheet(name string, content []byte, choice Choice, lines lineSet) (s *sheet, err error) {
	defer func() {
		if cause := recover(); cause != nil { // the library trusts some of a file's indices
			s, err = nil, unreadable(name, fmt.Errorf("%v", cause))
		}
	}()
	book, err := openWorkbook(name, content)
	if err != nil {
		return nil, err
	}
	defer book.Close()
	titles := book.GetSheetList()
	read := func(title string) (*sheet, error) {
		rows, err := rowsOf(book, title)
		if err != nil {
			return nil, unreadable(name, err)
		}
		if len(titles) > 1 {
			return newSheet(fmt.Sprintf("%s[%s]", name, text.OneLine(title)), grid, rows, choice, lines)
		}
		return newSheet(name, grid, rows, choice, lines)
	}
	if choice.Sheet != "" {
		k := slices.IndexFunc(titles, func(title string) bool {
			return strings.EqualFold(strings.TrimSpace(title), strings.TrimSpace(choice.Sheet))
		})
		if k < 0 {
			return nil, &ChoiceError{"sheet", fmt.Sprintf("%q is no sheet of %s, which has %s", choice.Sheet, name, text.OneLine(text.List(titles)))}
		}
		return read(titles[k])
	}
	var filled []string
	err = noTableError(name)
	for _, title := range titles {
		if isVisible, _ := book.GetSheetVisible(title); !isVisible {
			continue
		}
		own, ownErr := read(title)
		_, isEmpty := errors.AsType[noTableError](ownErr)
		isNote := ownErr == nil && len(titles) > 1 && len(own.body) < fewestRows && own.body[0].shape().isLabelled
		if !isEmpty && !isNote {
			filled, s, err = append(filled, title), own, ownErr
		}
	}
	if len(filled) > 1 {
		return nil, &ChoiceError{"sheet", fmt.Sprintf("must say which sheet of %s holds the data, since %s each have a table", name, text.OneLine(text.List(filled)))}
	}
	return s, err
}

func unreadable(name string, cause error) error {
	return fmt.Errorf("%s cannot be read as a workbook (%s): save the sheet as CSV or .xlsx", name, text.Shorten(text.OneLine(cause.Error()), 100))
}

func openWorkbook(name string, content []byte) (*excelize.File, error) {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, unreadable(name, err)
	}
	size := uint64(0)
	for _, part := range archive.File { // no part is unpacked beyond its stated size
		size += min(part.UncompressedSize64, maxUnpacked+1)
	}
	if size > maxUnpacked {
		return nil, fmt.Errorf("%s unpacks to more than the limit of %d MB: save the sheet alone, as CSV", name, maxUnpacked>>20)
	}
	book, err := excelize.OpenReader(bytes.NewReader(content), excelize.Options{UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked, RawCellValue: true})
	if err == nil && book.SheetCount == 0 {
		err = errors.Join(errors.New("it has no sheet of that format"), book.Close())
	}
	if err != nil {
		return nil, unreadable(name, err)
	}
	return book, nil
}

// rowsOf takes the values as stored, with all their digits, and gives all rows one width.
func rowsOf(book *excelize.File, title string) ([]row, error) {
	source, err := book.Rows(title)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	var rows []row
	width, isApart := 0, false
	for line := 1; source.Next(); line++ {
		cells, err := source.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		for i, cell := range cells {
			cells[i] = strings.TrimSpace(strings.ReplaceAll(cell, "\n", " "))
		}
		r := newRow(line, strings.TrimSpace(strings.Join(cells, " ")), cells)
		if r.text != "" {
			r.isApart, r.isComment = isApart, strings.HasPrefix(r.cell(0), "# ")
			rows, width = append(rows, r), max(width, len(cells))
		}
		isApart = r.text == ""
		if len(rows)*width > maxCells {
			return nil, fmt.Errorf("a sheet spans more than %d cells", maxCells)
		}
	}
	for k, r := range rows {
		rows[k].cells, rows[k].kinds = append(r.cells, make([]string, width-len(r.cells))...), append(r.kinds, make([]kind, width-len(r.kinds))...)
	}
	return rows, source.Error()
}
