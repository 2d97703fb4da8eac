"""From the facts that a parse found to its trees and their number."""
