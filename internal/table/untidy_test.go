package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

var decay = []float64{9.5, 7.25, 6.1, 3.9, 1.5, 0.25}

// rows prints the decay, with its time as the layout's first argument.
func rows(layout string) (lines string) {
	for k, t := range []float64{0, 0.5, 1, 2, 4, 8} {
		lines += strings.Split(fmt.Sprintf(layout+"\n", t, decay[k], k, k+1), "%!")[0]
	}
	return lines
}

func settings(layout string) (lines string) {
	for k := range 40 {
		lines += fmt.Sprintf(layout+"\n", k, 3*k)
	}
	return lines
}

const certified = `Dataset Name:  Decay   (Decay.dat)
               Data    (lines 16 to 21)
Data:          1 Response Variable  (y = volume)
               6 Observations

        Start 1     Start 2           Parameter     Standard Deviation
  b1 =   500         250           2.5E+02  2.7E+00
  b2 =     0.0001      0.0005      5.5E-04  7.2E-06
  b3 =     1           2           1.5E+00  1.2E-01

Residual Sum of Squares:     1.2E-01
Degrees of Freedom:          3

Data:   y       x
`

func TestUntidyTablesAreRead(t *testing.T) {
	plain := rows("%v,%v")
	for name, c := range map[string]struct {
		content, observed string
		// account is part of what is said, and doubt part of the only doubt.
		account, doubt string
	}{
		"units in the cells":      {content: "t,U\n" + rows("%v,%v mV"), account: "U in mV is fitted against t."},
		"units as cells":          {content: "t U\n" + rows("%v %v mV"), observed: "U"},
		"percent":                 {content: "t,killed\n" + rows("%v,%v%%"), doubt: "39% is 39"},
		"a second marked column":  {content: "t,y,error\n" + rows("%[1]v,%[2]v,5%%")},
		"measured first":          {content: "Signal (V),Time (s)\n" + rows("%[2]v,%[1]v"), account: "Signal (V) is fitted against Time (s)"},
		"with its error":          {content: "y,dy\n" + rows("%[2]v,0.%[4]v"), account: "Left out: column 2 dy"},
		"with a named error":      {content: "rate,rate_err\n" + rows("%[2]v,0.%[4]v")},
		"certified values":        {content: certified + rows("  %[2]vE0  %[1]vE0"), account: "y is fitted against x"},
		"certified, by name":      {content: certified + rows("  %[2]vE0  %[1]vE0"), observed: "y"},
		"R":                       {content: `"a" "b"` + "\n" + rows(`"%[4]v" %[1]v %[2]v`), account: "b is fitted against a"},
		"R, unquoted":             {content: "t y\n" + rows(`%[4]v %[1]v %[2]v`)},
		"R, with tabs":            {content: "a\tb\n" + rows("%[4]v\t%[1]v\t%[2]v")},
		"R, without a heading":    {content: rows(`"%[4]v" %[1]v %[2]v`)},
		"savetxt":                 {content: "# Run 7, 25 C\n# Columns: t, y\n" + rows("%e %e") + "# end 6\n", observed: "y"},
		"savetxt, with commas":    {content: "# t y\n" + rows("%e,%e"), observed: "y"},
		"pandas":                  {content: "0,1\n" + rows("%.1f,%.2f"), doubt: "d.csv:1 (0,1) is taken for the heading"},
		"pandas, with its index":  {content: ",0,1\n" + rows("%[3]v,%.1[1]f,%.2[2]f")},
		"pandas, by number":       {content: "0,1,2\n" + rows("%.1[1]f,0.1,%.2[2]f"), observed: "3", doubt: "is taken for the heading"},
		"pandas, printed":         {content: "     t     y\n" + rows("%[3]v  %.1[1]f  %.2[2]f")},
		"temperatures as names":   {content: "t,25,37\n" + rows("%v,1.5,%v"), observed: "37"},
		"years as names":          {content: "land,2019,2020\n" + rows("c%v,1.5,%v"), observed: "2020"},
		"only numbers as names":   {content: "400,450,500\n" + rows("%v,1.5,%v"), observed: "500"},
		"a unit as a name":        {content: "time,450 nm\n" + plain, account: "450 nm is fitted"},
		"settings":                {content: settings("Gain %d,%d") + "Time,Abs\n" + plain, account: "Left out: lines 1 to 40 above"},
		"settings, no heading":    {content: settings("Gain %d,%d") + plain, doubt: "--lines 40-46"},
		"settings with colons":    {content: settings("Gain %d: %d") + "[Data]\n" + plain + "[End]\nChecksum: 1234\n"},
		"settings at both ends":   {content: "TITLE\tx\nPOINTS\t6\nXYDATA\n" + rows("%v\t%v") + "\n[Comments]\nBand\t2.0 nm\nSpeed\t400\n"},
		"a range in the title":    {content: "400,700\nwl,abs\n" + plain, doubt: "d.csv:1 (400,700) is taken for part of the title"},
		"a count above":           {content: "6\n" + rows("%v %v"), doubt: "taken for a title"},
		"mean and SD":             {content: "t,y\n" + plain + "Mean,4.75\nSD,3.5\n", account: "lines 8 and 9 (Mean, SD) below"},
		"a German sum":            {content: "t;y\n" + strings.ReplaceAll(rows("%v;%v")+"Summe;28.5\n", ".", ","), account: "line 8 (Summe) below"},
		"SD below names":          {content: "sample,y\n" + rows("S%v,%v") + "SD,3.53\nn,6\n"},
		"a mean in any language":  {content: "t,y\n" + plain + "Keskiarvo,4.75\n", doubt: "If it is data, give --lines 2-8"},
		"a sum without a name":    {content: "t,y\n" + plain + ",28.5\n", doubt: "is taken for no data"},
		"line breaks in cells":    {content: "id,y,note\n" + rows("a%v,%v,\"two\nlines\nmore, 3\"")},
		"number signs in cells":   {content: "id,note,y\n" + rows(`well # %v,"x # y",%v`), observed: "y"},
		"names of several words":  {content: "town        y\n" + rows("New York %v    %v") + "", observed: "y"},
		"dates":                   {content: rows("%[4]v Jan 2024,%[2]v")},
		"a remark beyond the end": {content: "t,y\n" + strings.Replace(plain, "6.1", "6.1,check", 1)},
		"a repeated heading":      {content: "t,y\n" + strings.Replace(plain, "\n2,", "\nt,y\n2,", 1), account: "line 5 within"},
	} {
		d, err := Parse("d.csv", []byte(c.content), Choice{Observed: c.observed})
		doubts := strings.Join(d.Doubts, " ")
		if err != nil || !slices.Equal(d.Observed.Values, decay) || !strings.Contains(d.Account, c.account) || !strings.Contains(doubts, c.doubt) || c.doubt == "" && doubts != "" {
			t.Errorf("%s: %+v, %v", name, d, err)
		}
	}
}

func TestWhatIsUsualIsTakenWithADoubt(t *testing.T) {
	for content, want := range map[string]string{
		"dose,y\ncontrol,9\n1,8\n2,7\n":          "[9 8 7] d.csv:2 (control,9) is fitted",
		"dose,y\n1,8\n2,7\nblank,0.1\n":          "[8 7 0.1] d.csv:4 (blank,0.1) is fitted",
		"control,9\n1,8.5\n2,7\n":                "[8.5 7] d.csv:1 (control,9) is taken for no data",
		"state,y\nND,8\nNE,70\nSD,9\n":           "[8 70 9] d.csv:4 (SD,9) is fitted",
		"0,1\n1,0.6\n2,0.4\n":                    "[1 0.6 0.4] d.csv:1 (0,1) is taken for data",
		"y\n1\n2\n4\n8\n15\n":                    "[1 2 4 8 15] d.csv:6 (15) is fitted, though it may sum up",
		"t;n\n1;1.980\n2;1.070\n":                "[1.98 1.07] n of d.csv is taken to have decimal points",
		"a,b\n0.11,1\n0.23,2\n0.52,5\n":          "[1 2 5] b is taken for the measured values of d.csv only because",
		"t,U,unit\n1,900,mV\n2,1.5,V\n":          "[900 1.5] d.csv:3 (2,1.5,V) seems to be in another unit",
		"t,y\n1,2\n2,4.5\n3,5\n\n7\n8\n9\nend\n": "",
	} {
		d, err := Parse("d.csv", []byte(content), Choice{})
		if got := fmt.Sprint(d.Observed.Values, " ", strings.Join(d.Doubts, " ")); want != "" && !strings.HasPrefix(got, want) || (err != nil) != (want == "") {
			t.Errorf("%q: %s, %v", content, got, err)
		}
	}
}

func TestTheWholeColumnDecidesItsMarks(t *testing.T) {
	for content, want := range map[string][]float64{
		"t;n\n0,5;980\n2;1.070\n":                {980, 1070},
		"t;n\n1;1.070\n2;1.002.300\n":            {1070, 1002300},
		"t;n\n1;1,070\n2;0,5\n":                  {1.07, 0.5},
		"t,n\n0.5,\"1,250\"\n1.5,900\n":          {1250, 900},
		"t;n\n1;980,5\n2;1 070,2\n":              {980.5, 1070.2},
		"t\tn\n0\t100\n1\t36.788\n2\t13.534\n":   {100, 36.788, 13.534},
		"t,v\n0,1.5\n1,\u20132.5\n2,\u20133\n":   {1.5, -2.5, -3},
		"year,price\n2020,\"$1,200\"\n2021,$9.5": {1200, 9.5},
	} {
		if d, err := Parse("d.csv", []byte(content), Choice{}); err != nil || !slices.Equal(d.Observed.Values, want) {
			t.Errorf("%q: %+v, %v", content, d, err)
		}
	}
}

var proposedFlag = regexp.MustCompile(`--(skip-missing|(?:lines|decimal|separator) [\w,-]*\w)`)

// TestTheFlagThatARefusalNamesSettlesIt follows the flags at those positions in each message.
func TestTheFlagThatARefusalNamesSettlesIt(t *testing.T) {
	for _, c := range []struct {
		content string
		follow  []int
		want    []float64
	}{
		{"t;n\n1;980\n2;1.070\n", []int{1}, []float64{980, 1070}},
		{"t;n\n1;980\n2;1.070\n", []int{0}, []float64{980, 1.07}},
		{"1,640\n980\n2,100\n", []int{0}, []float64{1640, 980, 2100}},
		{"1,640\n1,980\n", []int{1, 1}, []float64{1.64, 1.98}},
		{"1,640\n1,980\n", []int{0}, []float64{640, 980}},
		{"1,640.5\n1,980.25\n", []int{1}, []float64{1640.5, 1980.25}},
		{"y\n<0.1\n2\n3\n", []int{0}, []float64{2, 3}},
		{"t,y\n0,1.5\n1,NaN\n2,3\n", []int{0}, []float64{1.5, 3}},
		{"t y\n0 1.5\n1\n2 3\n3 4\n", []int{0}, []float64{1.5, 3, 4}},
		{"t,y\n0,1.5\n1,2,5\n2,3\n", []int{0}, []float64{1.5, 3}},
		{"t,y\n0,1.5\n1,2.5\nsensor changed\n" + rows("%v,%v"), []int{2}, append([]float64{1.5, 2.5}, decay...)},
		{"t,y\n" + rows("%v,1.5") + "\nRun 2\nt,y\n" + rows("%v,%v"), []int{1}, decay},
	} {
		var choice Choice
		for _, position := range c.follow {
			_, err := Parse("d.csv", []byte(c.content), choice)
			flags := proposedFlag.FindAllStringSubmatch(fmt.Sprint(err), -1)
			if len(flags) <= position {
				t.Fatalf("%q: %v", c.content, err)
			}
			switch name, value, _ := strings.Cut(flags[position][1], " "); name {
			case "lines":
				choice.Lines = value
			case "decimal":
				choice.Decimal = Mark(value)
			case "separator":
				choice.Separator = Separator(value)
			default:
				choice.SkipMissing = true
			}
		}
		if d, err := Parse("d.csv", []byte(c.content), choice); err != nil || !slices.Equal(d.Observed.Values, c.want) {
			t.Errorf("%q with %+v: %+v, %v", c.content, choice, d, err)
		}
	}
}

func TestNoAxisIsFittedInPlaceOfUnreadableValues(t *testing.T) {
	for _, content := range []string{
		"t,v\n" + rows("%v,%v ± 0.1"), "year,price\n" + rows("%v,USD %v"), "dose,killed\n" + rows("%v,%v%%"), rows("%[2]v %[3]v"), "t,U\n0,4 mV\n1,2 V\n2,3 V\n",
	} {
		if d, err := Parse("d.csv", []byte(content), Choice{}); err == nil {
			t.Errorf("%q: %+v", content, d)
		}
	}
}

func TestSkippedRowsAreCountedAndPlaced(t *testing.T) {
	d, err := Parse("d.csv", []byte("t,y,s\n0,,1\n1,2,1\n2,3,0\n3,4,NA\n4,5,2\n"), Choice{Sigma: "s", SkipMissing: true})
	line, isKnown := d.Line(1)
	if err != nil || !slices.Equal(d.Skipped, []int{0, 2, 3}) || !slices.Equal(d.Against.Values, []float64{1, 4}) || line != 6 || !isKnown ||
		!strings.Contains(d.Account, "3 rows with a missing value or a sigma of 0 (lines 2, 4 and 5)") {
		t.Errorf("%+v, %v", d, err)
	}
}

// workbook has a sheet of notes, and the decay on each of those sheets, with few of its digits shown.
func workbook(t testing.TB, sheets ...string) []byte {
	book := excelize.NewFile()
	rounded, err := book.NewStyle(&excelize.Style{NumFmt: 1})
	check := func(errs ...error) {
		if slices.ContainsFunc(errs, func(err error) bool { return err != nil }) {
			t.Fatal(errs)
		}
	}
	check(err, book.SetSheetRow("Sheet1", "A1", &[]any{"Version", 3}))
	for _, sheet := range sheets {
		_, err := book.NewSheet(sheet)
		check(err, book.SetCellValue(sheet, "A1", "Decay at 25 C"), book.SetSheetRow(sheet, "B3", &[]any{"Time\n(s)", "Signal"}))
		for k, y := range decay {
			check(book.SetSheetRow(sheet, fmt.Sprint("B", 4+k), &[]any{k, y}))
		}
		check(book.SetSheetRow(sheet, "B11", &[]any{"Mean", 4.75}), book.SetColStyle(sheet, "C", rounded))
	}
	content, err := book.WriteToBuffer()
	check(err)
	return content.Bytes()
}

func TestWorkbooks(t *testing.T) {
	for _, c := range []struct {
		content []byte
		choice  Choice
		want    string
	}{
		{workbook(t, "Run"), Choice{}, "[9.5 7.25 6.1 3.9 1.5 0.25] Read 6 rows of b.xlsx[Run] (lines 4 to 9): Signal is fitted against Time (s)."},
		{workbook(t, "A", "B"), Choice{Sheet: "b", Observed: "3"}, "0.25] Read 6 rows of b.xlsx[B]"},
		{workbook(t, "A", "B"), Choice{}, "sheet must say which sheet of b.xlsx holds the data, since A and B"},
		{workbook(t, "A"), Choice{Sheet: "C"}, "which has Sheet1 and A"},
		{workbook(t, "A")[:500], Choice{}, "cannot be read as a workbook"},
		{oversized(t), Choice{}, "more than the limit of 256 MB"},
	} {
		d, err := Parse("b.xlsx", c.content, c.choice)
		if got := fmt.Sprint(d.Observed.Values, " ", d.Account, err); !strings.Contains(got, c.want) {
			t.Errorf("%+v: %s", c.choice, got)
		}
	}
}

func oversized(t *testing.T) []byte {
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	if _, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", UncompressedSize64: maxUnpacked + 1}); err != nil || archive.Close() != nil {
		t.Fatal(err)
	}
	return content.Bytes()
}

func BenchmarkRead(b *testing.B) {
	for name, layout := range map[string]string{"commas": "%d,%.6f,0.1\n", "quoted": "\"%d\",\"%.6f\",\"0.1\"\n", "blanks": "%d  %.6e  0.1\n"} {
		for _, count := range []int{MaxRows / 10, MaxRows} {
			var content []byte
			for k := range count {
				content = fmt.Appendf(content, layout, k+5, 1/float64(k%1000+3))
			}
			b.Run(fmt.Sprint(name, "/", count), func(b *testing.B) {
				for b.Loop() {
					if d, err := Parse("d.csv", content, Choice{Sigma: "3"}); err != nil || d.Rows() != count {
						b.Fatal(d.Rows(), err)
					}
				}
			})
		}
	}
}
