package points

import (
	"fmt"
	"strings"
	"testing"

	"github.com/optimd/optimd/solver/model"
)

// show writes points as "label[1 2] label[3 4]".
func show(p model.Points) string {
	var rows []string
	for i := range p.Len() {
		label := ""
		if p.Labels != nil {
			label = p.Labels[i]
		}
		rows = append(rows, fmt.Sprint(label, p.At(i)))
	}
	return strings.Join(rows, " ")
}

type tableCase struct {
	source  string
	options Options
	want    string
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	const (
		bare     = "[1.5 -2] [3 4.25]"
		labelled = "A[1.5 -2] New York[3 4.25]"
	)
	for _, c := range []tableCase{
		{source: "1.5,-2\n3,4.25", want: bare},
		{source: "\n 1.5 , -2 \n\n3,\t4.25,\n,,\n", want: bare},
		{source: "1.5\t-2\n3\t4.25\n", want: bare},
		{source: "1.5\t\t-2\n3 \t4.25\n", want: bare},
		{source: "  1.5   -2\n  3     4.25  # last\n", want: bare},
		{source: "1.5|−2\n+3|425e-2\n", want: bare},
		{source: "1,5;-2\n3;4,25\n", want: bare},
		{source: "1,5 -2\n3 4,25\n", want: bare},
		{source: "1,5\t-2\n3\t4,25\n", want: bare},
		{source: `"1,5","-2"` + "\n" + `"3","4,25"`, want: bare},
		{source: `"1,5","-2"` + "\n" + `"3","4,25"`, options: Options{Decimal: ","}, want: bare},
		{source: "sep=;\n1.5;-2\n3;4.25\n", want: bare},
		{source: "```csv\n1.5,-2\n3,4.25\n```\n", want: bare},
		{source: "x,y\n1.5,-2\nx,y\n3,4.25\n", want: bare},
		{source: "Survey, March 2024\nSamples,2\n\nx,y\n1.5,-2\n3,4.25\n", want: bare},
		{source: "Survey,\n1.5,-2\n3,4.25\n", want: bare},
		{source: "2024 survey v1.2\n1.5,-2\n3,4.25\n", want: bare},
		{source: "Survey of 2024\n1.5 -2\n3 4.25\n", want: bare},
		{source: "x (m) y (m)\n1.5 -2\n3 4.25\n", want: bare},
		{source: "\"x\n(m)\",\"y \"\"m\"\"\"\n1.5,-2\n3,4.25\n", want: bare},
		{source: ",,\n,x,y\n,1.5,-2\n,3,4.25\n", want: bare},
		{source: "2019,2020\n1.5,-2\n3,4.25\n", options: Options{Header: "yes"}, want: bare},
		{source: "a, b, c\n1.5,-2\n3,4.25\n", options: Options{Header: "no"}, want: bare},
		{source: "# y x\n-2 1.5\n4.25 3\n", options: Options{Columns: "X,y"}, want: bare},
		{source: "7,1.5,-2\n8,3,4.25\n", options: Options{Columns: "2-"}, want: bare},
		{source: "1.5:-2\n3:4.25\n", options: Options{Delimiter: ":"}, want: bare},
		{source: "A,1.5,-2\nNew York,3,4.25\n", want: labelled},
		{source: "A 1.5 -2\n\"New York\" 3 4.25\n", want: labelled},
		{source: "Results of 2024\nA 1.5 -2\n\"New York\" 3 4.25\n", want: labelled},
		{source: "x;y;city;note\n1,5;-2;A;far, cold\n3;4,25;New York\n", want: labelled},
		{source: ",name,x,y\n0,A,1.5,-2\n1,New York,3,4.25\n", want: labelled},
		{source: "Point 1\t1.5\t-2\nPoint 2\t3\t4.25\n", want: "Point 1[1.5 -2] Point 2[3 4.25]"},
		{source: "name,x,y\n1A,1.5,-2\n7,3,4.25\n", want: "1A[1.5 -2] 7[3 4.25]"},
		{source: "2024-01-31,1.5,-2\n2024-02-01,3,4.25\n", want: "2024-01-31[1.5 -2] 2024-02-01[3 4.25]"},
		{source: ",0,1\n0,1.5,-2\n1,3,4.25\n", want: "0[1.5 -2] 1[3 4.25]"},
		{source: "\"x\" \"y\"\n\"1\" 1.5 -2\n\"2\" 3 4.25\n", want: "1[1.5 -2] 2[3 4.25]"},
		{source: "id,x,y\n7,1.5,-2\n8,3,4.25\n", options: Options{Columns: "x,y"}, want: "7[1.5 -2] 8[3 4.25]"},
		{source: "id,x\n7,1.5\n", options: Options{Columns: "all"}, want: "[7 1.5]"},
		{source: "1.234,5;2\n1 000;3\n", want: "[1234.5 2] [1000 3]"},
		{source: "\"1,234.5\",2\n1'000,3\n", want: "[1234.5 2] [1000 3]"},
		{source: "1,234;2\n0,5;3\n", want: "[1.234 2] [0.5 3]"},
		{source: "1,234\n5,678\n", options: Options{Delimiter: "comma"}, want: "[1 234] [5 678]"},
		{source: "1,234\n5,678\n", options: Options{Decimal: "comma"}, want: "[1.234] [5.678]"},
		{source: "1,234\n5,678\n", options: Options{Delimiter: "space", Decimal: "point"}, want: "[1234] [5678]"},
		{source: "x,y\n1,234\n", want: "[1 234]"},
		{source: "1,234\n5,67\n", want: "[1 234] [5 67]"},
		{source: "0,1\n1,0\n", want: "[0 1] [1 0]"},
		{source: "x\n1\n2\n", want: "[1] [2]"},
		{source: "5", want: "[5]"},
	} {
		if p, _, err := ReadTable(c.source, c.options); err != nil || show(p) != c.want {
			t.Errorf("%q with %+v: got %s, %v; want %s", c.source, c.options, show(p), err, c.want)
		}
	}
}

func TestDoubtfulTablesAreRefused(t *testing.T) {
	beyondSample := strings.Repeat("1.5,2,\n", 2*sampleRows)
	for _, c := range []tableCase{
		{source: "# nothing\n", want: "no points"},
		{source: "x,y\n", want: "no points"},
		{source: "1,2\n", options: Options{Header: "yes"}, want: "no points"},
		{source: "1,2\n3\n4,5\n", want: "line 2: column 2: the row has 1 column, but the table has 2"},
		{source: "1,2,3\n4,5\n6,7\n", want: "line 1: column 3: the row has 3 columns"},
		{source: "3\n1 2\n3 4\n5 6\n", want: "line 1: column 2"},
		{source: "1,2\n3,NaN\n", want: `line 2: column 2: "NaN" is not a finite number`},
		{source: "x,y\n-inf,2\n", want: `line 2: column 1 ("x"): "-inf" is not a finite`},
		{source: "1,2\n3,1e999\n5,6\n", want: "line 2: column 2"},
		{source: "1,,3\n4,5,6\n", want: "line 1: column 2: the value is missing"},
		{source: "1\t2\t3\n4\t\t6\n7\t8\t9\n", want: "line 2: column 2: the value is missing"},
		{source: "1.o,2\n3,4\n", want: "--header yes"},
		{source: "abc,2\n3,4\n5,6\n", want: `line 1: column 1: "abc" is not a number`},
		{source: "x,y,2020\n1,2,3\n4,5,6\n", want: "--header yes"},
		{source: "NA,NA\n3,4\n", want: "line 1: column 1"},
		{source: "x,y\n1,2\n", options: Options{Header: "no"}, want: "line 1: column 1"},
		{source: "1,2\n#N/A,3\n", want: "line 2: column 1"},
		{source: "name,x,y\nA,,\nB,1,2\n", want: "line 2: column 2"},
		{source: "A 1\nB 1 2\nC 3 4\n", want: "line 1: column 3"},
		{source: "New York 5 6\nB 1 2\nC 3 4\n", want: "a name that holds a space needs quotes"},
		{source: "1,NA\n2,NA\n", want: "line 1: column 2"},
		{source: "1,12 kg\n2,13 kg\n", want: "one number or two?"},
		{source: "1.5;12 kg\n2;13 kg\n", want: "--columns"},
		{source: "1;$5\n2;$6\n", want: "--columns"},
		{source: "(1,2,3)\n(4,5,6)\n", want: `"(1" is not a number`},
		{source: "1,234\n5,678\n", want: `line 1: is "1,234" one number or two? Give --delimiter comma`},
		{source: "3,5\n1,05\n", want: `line 2: is "1,05" one number or two?`},
		{source: "length\n1,5\n2,25\n", want: "one number or two?"},
		{source: "\"1,5\"\n\"2,5\"\n", want: "--decimal comma"},
		{source: "1\u00a0234 5\u00a0678\n", want: "one number or two?"},
		{source: "x,y\n1,5,2,5\n3,5,4,5\n", want: "line 1: this line has 2 names, but the rows below have 4 cells"},
		{source: "x,y,z\n1,2\n3,4\n", want: "line 1: this line has 3 names"},
		{source: "1,234;2\n", want: `"1,234" may be 1234 or 1.234`},
		{source: "1.234;2\n", want: "--decimal point or --decimal comma"},
		{source: "1,5;2\n2.5;3\n", want: "line 2: column 1: \"2.5\" is not a number with the decimal mark ','"},
		{source: "id,x,y\n7,1,2\n", want: `is column 1 ("id") a coordinate? Give --columns 2-3`},
		{source: "x,pointId,y\n1,7,2\n", want: "--columns 1,3"},
		{source: "#,x,y\n1,7,2\n", want: "--columns 2-3"},
		{source: "name,2019,2020\nA,1,2\n", want: "--header yes or --header no"},
		{source: "0,1\n" + strings.Repeat("0.5,1.0\n", 4), want: "a header or a point?"},
		{source: "A,1,2\nTotal,1,2\n", want: "line 2: is the last row"},
		{source: "1,2\n\"3,4\n5,6\n", want: "line 2: a quote is opened and never closed"},
		{source: beyondSample + "1,2,3\n", want: "line 401: column 3 is empty in the first rows"},
		{source: strings.ReplaceAll(beyondSample, ",\n", "\n") + "1,x\n", want: "line 401: column 2"},
		{source: "x,y\n1,2\n", options: Options{Columns: "z"}, want: `there is no column "z"; the header has "x", "y"`},
		{source: "1,2\n", options: Options{Columns: "1,1-2"}, want: "chosen twice"},
		{source: "1,2\n", options: Options{Columns: "3"}, want: "numbered 1 to 2"},
		{source: "1,2\n", options: Options{Delimiter: "."}, want: "--delimiter"},
		{source: "1,2\n", options: Options{Decimal: "x"}, want: "--decimal"},
		{source: "1,2\n", options: Options{Header: "x"}, want: "--header"},
	} {
		if p, _, err := ReadTable(c.source, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q with %+v: got %.60s, %v; want %s", c.source, c.options, show(p), err, c.want)
		}
	}
}

func TestNotesSayWhatWasRead(t *testing.T) {
	for source, want := range map[string]string{
		"Trip\ncity;x;y;note\nA;1,5;1.000;far\n# B;1;1\n": `read 1 point in 2 dimensions from columns 2-3 ("x", "y"), with labels from column 1 ("city"), with decimal commas
ignored column 4 ("note")
skipped 1 line above the table, from "Trip"
skipped 1 comment line
digits are grouped in thousands: "1.000" on line 3 was read as 1000`,
		"1 5\n2 7\n3 1\n4 0\n": `read 4 points in 2 dimensions from columns 1-2
column 1 counts the rows and was read as a coordinate; --columns 2 leaves it out`,
	} {
		if _, notes, err := ReadTable(source, Options{}); err != nil || strings.Join(notes, "\n") != want {
			t.Errorf("%q: got %q, %v", source, notes, err)
		}
	}
}
