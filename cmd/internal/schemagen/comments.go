package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"strconv"
	"strings"
)

// comments holds the doc comments of package schemas as descriptions:
// a type's under "Type", a member's under "Type.Member" and a string constant's under "Type=value".
type comments map[string]string

func readComments(dir string) (comments, error) {
	paths, err := filepath.Glob(filepath.Join(dir, "*.go"))
	if err != nil {
		return nil, err
	}
	docs := comments{}
	for _, path := range paths {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ParseComments)
		if err != nil {
			return nil, err
		}
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.GenDecl); ok {
				docs.addDeclaration(decl)
			}
		}
	}
	return docs, nil
}

func (c comments) addDeclaration(decl *ast.GenDecl) {
	for _, spec := range decl.Specs {
		switch spec := spec.(type) {
		case *ast.TypeSpec:
			c[spec.Name.Name] = withoutSubject(spec.Name.Name, decl.Doc)
			c.addMembers(spec)
		case *ast.ValueSpec:
			c.addConstant(spec)
		}
	}
}

func (c comments) addMembers(spec *ast.TypeSpec) {
	structure, ok := spec.Type.(*ast.StructType)
	if !ok {
		return
	}
	for _, member := range structure.Fields.List {
		for _, name := range member.Names {
			c[spec.Name.Name+"."+name.Name] = oneLine(member.Doc)
		}
	}
}

func (c comments) addConstant(spec *ast.ValueSpec) {
	typeName, ok := spec.Type.(*ast.Ident)
	if !ok || len(spec.Values) != 1 {
		return
	}
	if literal, ok := spec.Values[0].(*ast.BasicLit); ok {
		if value, err := strconv.Unquote(literal.Value); err == nil {
			c[typeName.Name+"="+value] = withoutSubject(spec.Names[0].Name, spec.Doc)
		}
	}
}

func oneLine(doc *ast.CommentGroup) string {
	return strings.Join(strings.Fields(doc.Text()), " ")
}

// withoutSubject turns "Media is a file." into "A file.", for readers who never see the Go name.
func withoutSubject(name string, doc *ast.CommentGroup) string {
	text, found := strings.CutPrefix(oneLine(doc), name+" is ")
	if !found {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}
