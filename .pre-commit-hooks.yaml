- id: glrbool-lint
  name: glrbool lint
  description: Check grammars for negatively fed cycles and other faults. Pass --fix to mend some.
  entry: glrbool lint
  language: python
  files: \.bg$
- id: glrbool-test
  name: glrbool test
  description: Run the %accept and %reject examples of grammars.
  entry: glrbool test
  language: python
  files: \.bg$
